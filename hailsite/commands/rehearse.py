"""`hailsite rehearse`: plays radar files as if they were live. It stores and sends nothing."""

import argparse
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from hailsite.commands.arguments import add_heights, add_language, given_heights
from hailsite.commands.terminal import complain, print_json, progress
from radar.text import InputError, Text

if TYPE_CHECKING:
    from products.rehearsals.card import Card
    from products.rehearsals.day import Arrived
    from radar.batch.summary import Language

_BALANCES = ("miss_nothing", "balanced", "only_likely")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="radar files, folders, or zip and tar archives")
    add_heights(parser)
    add("--delay", type=float, metavar="MIN", help="minutes from a volume's start to its arrival; default: 6")
    add("--balance", choices=(*_BALANCES, "each"), help="give it to every office and place; each: a card for each")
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

    most_min = LIVE_AGE // timedelta(minutes=1)
    if args.delay is not None and not 0 <= args.delay <= most_min:
        raise InputError(
            f"--delay is 0 to {most_min} minutes; a volume that comes later raises no live warning",
            f"--delay 应为 0 至 {most_min} 分钟；更晚到达的体扫不会触发实时预警",
        )
    if args.balance == "each" and (args.json or args.messages):
        raise InputError(
            "messages are printed for one balance at a time; name it", "一次只能输出一种预警倾向的消息，请指定其一"
        )
    with database(), read_only():
        from products.rehearsals.day import USUAL_DELAY
        from products.rehearsals.rehearsal import Rehearsal
        from radar.model.clock import BEIJING

        volumes, failed = _analyse(args)
        delay = USUAL_DELAY if args.delay is None else timedelta(seconds=round(args.delay * 60))
        kinds = ([one for one in volumes if one.look.scan.simulated == simulated] for simulated in (False, True))
        balances = _BALANCES if args.balance == "each" else [args.balance]
        # Simulated storms never meet real ones.
        days = [Rehearsal(own, delay, balance=balance) for own in kinds if own for balance in balances]
        for message in sorted((one for day in days for one in day.messages), key=lambda one: one.time):
            if args.json:
                print_json(message.record())
            elif args.messages:
                print(f"{message.time.astimezone(BEIJING):%m-%d %H:%M}  {message.sms_zh or message.text_zh}")
        for day in () if args.json else days:
            if day.balance:
                print(f"\n--balance {day.balance}")
            print("\n".join(_lines(day.card(), args.lang)), flush=True)
    return int(failed or not volumes)


def _analyse(args: argparse.Namespace) -> "tuple[list[Arrived], bool]":
    """The volumes, and whether any file was bad."""
    from products.rehearsals.installation import InstalledSetting, arrived
    from radar.batch.inputs import Problem
    from radar.batch.sequence import analyse

    volumes, failed, assumed = [], False, 0
    with progress() as (on_file, clear):
        for result in analyse(args.paths, InstalledSetting(heights=given_heights(args)), on_file=on_file):
            if isinstance(result, Problem):
                clear()
                complain(result.name, result.reason, args.lang)
                failed |= not result.harmless
            else:
                volumes.append(arrived(result))
                assumed += result.measurement.scan.environment.source == "assumed"
    if assumed:
        note = Text(
            f"the isotherm heights of {assumed} volumes are assumed; load a sounding, or give --h0 and --h20",
            f"有 {assumed} 个体扫的特征层高度为估计值；请导入探空，或给出 --h0 和 --h20",
        )
        complain("hailsite", note, args.lang)
    return volumes, failed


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
