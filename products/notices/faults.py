"""Decides what those on duty are told when data stops or the disk fills, and when that is over.

A broken link silences many radars, each at its own minute. So when one thing is due, those that are nearly due are
told with it, and their recovery is told together as well.

There is no database and no clock in here, so the server and a rehearsal decide alike.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import groupby
from typing import Literal, NamedTuple

from products.common.reality import LIVE_AGE, Reality
from products.ingest.freshness import QUIET_AFTER, Freshness
from products.notices.text import clock
from radar.model.clock import BEIJING, BEIJING_OFFSET
from radar.text import Text

_SCAN = timedelta(minutes=7)
_FAILING_FOR = timedelta(minutes=2)
_BURST = timedelta(minutes=1)  # after a mended link, old volumes come before the new
_SLOW_DATA = timedelta(hours=15)  # soundings and model runs come twice a day
_DISK = "disk"
_MOST_NAMED = 6
_HEADINGS = {"fault": "冰雹监测故障", "recovery": "冰雹监测恢复"}

LonLat = tuple[float, float]


class Trouble(NamedTuple):
    """Something that is wrong at this moment."""

    subject: str
    label: str
    what: str
    due: bool  # or else only nearly. A fault that was told goes on while it is nearly due
    place: LonLat | None = None
    reality: Reality = Reality.LIVE


@dataclass(frozen=True)
class StandingFault:
    """A trouble that has been told, until its recovery is told."""

    subject: str
    label: str
    place: LonLat | None
    reality: Reality
    began_at: datetime  # the same for those that were told together
    ended_at: datetime | None = None


class FaultItem(NamedTuple):
    words: str
    place: LonLat | None


@dataclass(frozen=True)
class FaultMessage:
    key: str
    action: Literal["fault", "recovery"]
    reality: Reality
    time: datetime
    items: tuple[FaultItem, ...]

    def text_zh(self, positions: Iterable[int] | None = None) -> str:
        """Of all items, or of those at these positions. It has no mark yet."""
        items = self.items if positions is None else [self.items[position] for position in positions]
        named = "；".join(item.words for item in items[:_MOST_NAMED])
        rest = f"等 {len(items)} 项" if len(items) > _MOST_NAMED else ""
        return f"{clock(self.time)} {_HEADINGS[self.action]}：{named}{rest}。"


def radar_trouble(
    code: str,
    label: str,
    place: LonLat,
    newest: datetime | None,
    received_at: datetime | None,
    now: datetime,
    reality: Reality = Reality.LIVE,
) -> Trouble | None:
    """Of a radar that is meant to be live. Its newest volume began at `newest`, and came at `received_at`."""
    if not newest or not received_at or now - newest <= QUIET_AFTER - _SCAN:
        return None
    data, delay = Freshness(newest, received_at, now), received_at - newest
    late = data.sending and delay > QUIET_AFTER - _SCAN
    if not late and data.current and now - received_at <= _SCAN:
        return None
    what = f"资料迟到 {delay // timedelta(minutes=1)} 分钟" if late else f"自 {_since(newest, now)} 起无新资料"
    due = not data.current and now - received_at > _BURST
    return Trouble(f"radar:{code}", f"雷达 {label} ", what, due, place, reality)


def data_trouble(
    code: str, label: str, place: LonLat, fault: Text | None, reality: Reality = Reality.LIVE
) -> Trouble | None:
    """Of a radar whose newest volume cannot be trusted."""
    what = fault and f"不可信（{fault.zh}），不据此自动发布或解除预警，请人工监视"
    return Trouble(f"data:{code}", f"雷达 {label} 的资料", what, True, place, reality) if what else None


def clock_trouble(
    code: str, label: str, place: LonLat, lags: Sequence[timedelta], live: bool, reality: Reality = Reality.LIVE
) -> Trouble | None:
    """`lags` are the ages on arrival of the volumes that a radar has lately sent, the last one first.

    A radar that has never been live may be sending an archive, so it must be 8 hours behind twice in a row.
    """
    wanted = 1 if live else 2
    if len(lags) < wanted or not all(-_SCAN <= lag - BEIJING_OFFSET <= LIVE_AGE for lag in lags[:wanted]):
        return None
    what = "慢了约 8 小时，可能把世界时当成了北京时。其资料被当作历史资料，不会触发实时预警"
    return Trouble(f"clock:{code}", f"雷达 {label} 的时钟", what, True, place, reality)


def source_trouble(
    number: int,
    name: str,
    of_volumes: bool,
    failing_since: datetime | None,
    last_file_at: datetime | None,
    now: datetime,
) -> Trouble | None:
    subject, label = f"source:{number}", f"数据源“{name}”"
    patience = QUIET_AFTER if of_volumes else _SLOW_DATA
    if failing_since:
        return Trouble(subject, label, "连接失败", now - failing_since > _FAILING_FOR)
    if last_file_at and now - last_file_at > patience - _SCAN:
        return Trouble(subject, label, f"自 {_since(last_file_at, now)} 起无新文件", now - last_file_at > patience)
    return None


def disk_trouble(free_bytes: float, least_bytes: float) -> Trouble | None:
    if free_bytes >= 1.2 * least_bytes:
        return None
    return Trouble(_DISK, "磁盘空间", f"仅剩 {free_bytes / 2**30:.1f} GB", free_bytes < least_bytes)


def review_faults(
    standing: Sequence[StandingFault], troubles: Iterable[Trouble], now: datetime
) -> tuple[list[StandingFault], list[FaultMessage]]:
    """The faults that stand afterwards, and what to tell. Real and simulated radars never share a message."""
    found, known = {one.subject: one for one in troubles}, {one.subject for one in standing}
    after: list[StandingFault] = []
    messages = []
    for reality in Reality:
        suffix = "" if reality == Reality.LIVE else f":{reality}"
        # A disk may stay nearly full for months, so it is told only when it is due itself.
        new = [
            one
            for one in found.values()
            if one.reality == reality and one.subject not in known and (one.due or one.subject != _DISK)
        ]
        if any(one.due for one in new):
            after += [StandingFault(one.subject, one.label, one.place, reality, now) for one in new]
            items = tuple(FaultItem(one.label + one.what, one.place) for one in new)
            messages.append(FaultMessage(f"fault:{now.timestamp()}{suffix}", "fault", reality, now, items))
        own = [
            replace(one, ended_at=None if one.subject in found else one.ended_at or now)
            for one in standing
            if one.reality == reality
        ]
        for together in _told_together(own):
            over = [one for one in together if one.ended_at]
            if len(over) == len(together) or any(now - (one.ended_at or now) > _SCAN for one in over):
                key = f"mended:{over[0].began_at.timestamp()}:{now.timestamp()}{suffix}"
                items = tuple(FaultItem(f"{one.label}已恢复", one.place) for one in over)
                messages.append(FaultMessage(key, "recovery", reality, now, items))
                after += [one for one in together if not one.ended_at]
            else:
                after += together
    return after, messages


def _told_together(faults: Iterable[StandingFault]) -> Iterator[list[StandingFault]]:
    ordered = sorted(faults, key=lambda one: (one.began_at, one.subject))
    return (list(group) for _, group in groupby(ordered, lambda one: one.began_at))


def _since(time: datetime, now: datetime) -> str:
    return clock(time) if now - time < timedelta(hours=20) else f"{time.astimezone(BEIJING):%m-%d %H:%M}"
