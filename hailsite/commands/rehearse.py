"""`hailsite rehearse`: plays radar files as if they were live. It stores and sends nothing."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from hailsite.commands.arguments import add_heights, add_language, given_heights, load_file
from hailsite.commands.terminal import complain, print_json, progress
from radar.text import InputError, Text

if TYPE_CHECKING:
    from products.rehearsals.card import Card
    from products.rehearsals.day import Arrived
    from radar.batch.summary import Language

_BALANCES = ("miss_nothing", "balanced", "only_likely")
_POLICIES = ("hailsite", "south_china", "shanghai", "shandong", "puer")
_SAME_HAIL = Text(
    "Every card is scored against the hail that the radars find with their present rules, which favours those rules.",
    "各评分表均以各雷达按现行判据识别的冰雹为准，因此对现行判据有利。",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="radar files, folders, or zip and tar archives")
    add_heights(parser)
    add("--delay", type=float, metavar="MIN", help="minutes from a volume's start to its arrival; default: 6")
    add("--balance", choices=(*_BALANCES, "each"), help="give it to every office and place; each: a card for each")
    add("--thresholds", type=Path, metavar="FILE", help="thresholds to change at every radar, as TOML, JSON or CSV")
    add("--policy", choices=(*_POLICIES, "each"), help="give it to every radar; each: a card for each")
    add("--json", action="store_true", help="print one JSON line a message in place of the score card")
    add("--messages", action="store_true", help="print each message, and then the score card")
    add_language(parser)


def run(args: argparse.Namespace) -> int:
    try:
        return _rehearse(args)
    except InputError as error:
        complain("hailsite", error.text, args.lang)
        return 1


def _rehearse(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database, read_only
    from products.common.reality import LIVE_AGE
    from radar.batch.summary import say
    from radar.thresholds.file import read_thresholds

    most_min = LIVE_AGE // timedelta(minutes=1)
    if args.delay is not None and not 0 <= args.delay <= most_min:
        raise InputError(
            f"--delay is 0 to {most_min} minutes; a volume that comes later raises no live warning",
            f"--delay 应为 0 至 {most_min} 分钟；更晚到达的体扫不会触发实时预警",
        )
    for chosen, en, zh in ((args.balance, "balance", "预警倾向"), (args.policy, "policy", "等级判定方案")):
        if chosen == "each" and (args.json or args.messages):
            raise InputError(
                f"messages are printed for one {en} at a time; name it", f"一次只能输出一种{zh}的消息，请指定其一"
            )
    overrides = load_file(args.thresholds, read_thresholds) or {}
    with database(), read_only():
        from products.rehearsals.day import USUAL_DELAY
        from products.rehearsals.rehearsal import Rehearsal
        from radar.model.clock import BEIJING

        policies = _POLICIES if args.policy == "each" else [args.policy]
        usual, tried, failed = _analyse(args, overrides, policies)
        delay = USUAL_DELAY if args.delay is None else timedelta(seconds=round(args.delay * 60))
        balances = _BALANCES if args.balance == "each" else [args.balance]
        days = []
        for simulated in sorted({one.look.scan.simulated for one in usual}):  # simulated storms never meet real ones
            truth = Rehearsal(_of_kind(usual, simulated), delay) if tried and not args.json else None
            for policy, balance in product(policies, balances):
                day = Rehearsal(_of_kind(tried.get(policy, usual), simulated), delay, balance=balance)
                days.append((day, policy, truth))
        for message in sorted((one for day, *_ in days for one in day.messages), key=lambda one: one.time):
            if args.json:
                print_json(message.record())
            elif args.messages:
                print(f"{message.time.astimezone(BEIJING):%m-%d %H:%M}  {message.sms_zh or message.text_zh}")
        for day, policy, truth in () if args.json else days:
            chosen = [f"--{flag} {word}" for flag, word in (("policy", policy), ("balance", day.balance)) if word]
            if chosen:
                print("", " ".join(chosen), sep="\n")
            print("\n".join(_lines(day.card(truth=truth), args.lang)), flush=True)
        if tried and usual and not args.json:
            print("", say(_SAME_HAIL, args.lang), sep="\n")
    return int(failed or not usual)


def _of_kind(volumes: "Sequence[Arrived]", simulated: bool) -> "list[Arrived]":
    return [one for one in volumes if one.look.scan.simulated == simulated]


def _analyse(
    args: argparse.Namespace, overrides: Mapping[str, object], policies: Sequence[str | None]
) -> "tuple[list[Arrived], dict[str | None, list[Arrived]], bool]":
    """The volumes as each radar judges them now; as each policy does, if anything is changed; whether a file was bad.

    Each file is measured once.
    """
    from products.rehearsals.installation import InstalledSetting, arrived
    from radar.batch.inputs import Problem
    from radar.batch.sequence import Tracker, analyse
    from radar.judge.policies import POLICY
    from radar.model.thresholds import Thresholds

    setting = InstalledSetting(heights=given_heights(args), overrides=overrides)
    trackers = {policy: Tracker() for policy in policies if policy or overrides}
    tried: dict[str | None, list[Arrived]] = {policy: [] for policy in trackers}
    volumes, unchanged, failed, assumed = [], Tracker(), False, 0
    with progress() as (on_file, clear):
        for result in analyse(args.paths, setting, on_file=on_file):
            if isinstance(result, Problem):
                clear()
                complain(result.name, result.reason, args.lang)
                failed |= not result.harmless
                continue
            files, measurement = result.files, result.measurement
            for policy, tracker in trackers.items():
                thresholds = Thresholds({**result.thresholds.values, **({POLICY: policy} if policy else {})})
                tried[policy].append(arrived(tracker.follow(files, measurement, thresholds)))
            if overrides:
                result = unchanged.follow(files, measurement, setting.own_thresholds(measurement.scan.site))
            volumes.append(arrived(result))
            assumed += measurement.scan.environment.source == "assumed"
    if assumed:
        note = Text(
            f"the isotherm heights of {assumed} volumes are assumed; load a sounding, or give --h0 and --h20",
            f"有 {assumed} 个体扫的特征层高度为估计值；请导入探空，或给出 --h0 和 --h20",
        )
        complain("hailsite", note, args.lang)
    return volumes, tried, failed


def _lines(card: "Card", language: "Language") -> Iterator[str]:
    from products.rehearsals import report
    from products.rehearsals.card import Tally
    from radar.batch.summary import aligned, say

    yield say(report.title(card), language)
    for rows, name in ((card.offices, report.ALL_OFFICES), (card.places, report.ALL_PLACES)):
        table = [["", *(say(heading, language) for heading in report.HEADINGS)]]
        table += [[row.name or say(report.NO_OFFICE, language), *report.figures(row.tally)] for row in rows]
        table.append([say(name, language), *report.figures(Tally.total(row.tally for row in rows))])
        yield from ("", *aligned(table))
    yield from ("", *aligned([[say(label, language), value] for label, value in report.totals(card)]))
    yield from ("", say(report.KEY, language))
