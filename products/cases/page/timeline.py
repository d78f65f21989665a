"""A case against time, as the parts of an SVG: one lane for each radar, storm and warning, and one for reports."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from products.alerts.models import Alert
from products.cases import contents
from products.cases.models import Case
from products.cases.page.figure import report_facts
from products.cases.page.table import CaseTrack
from products.common.web.svg import Mark, least_step, scaled
from products.reports.models import Report
from products.storms.models import Level
from radar.output.scene.scene import draw_reports
from radar.output.scene.svg import SvgSheet

_LEFT, _RIGHT, _TOP, _LANE = 130, 1080, 34, 22  # in the SVG's units
_TICKS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_MOST_TICKS = 13
_MOST_STORMS = 30
_USUAL_CYCLE = timedelta(minutes=6)


@dataclass(frozen=True)
class Bar:
    x: float
    width: float
    kind: str
    title: str


@dataclass
class Lane:
    label: str
    y: int
    bars: list[Bar] = field(default_factory=list)
    spikes: list[float] = field(default_factory=list)
    reports: str = ""


class TimeAxis:
    def __init__(self, since: datetime, until: datetime, ends: tuple[float, float] = (_LEFT, _RIGHT)) -> None:
        self._since, self._until, self._ends = since, until, ends

    def x(self, time: datetime) -> float:
        x = scaled(time.timestamp(), (self._since.timestamp(), self._until.timestamp()), self._ends)
        return round(float(min(max(x, self._ends[0]), self._ends[1])), 1)

    def bar(self, since: datetime, until: datetime, kind: str, title: str) -> Bar:
        width = round(max(self.x(until) - self.x(since) - 0.8, 1), 1)
        return Bar(self.x(since), width, kind, f"{timezone.localtime(since):%H:%M} {title}")

    def ticks(self) -> list[Mark]:
        span_min = (self._until - self._since) / timedelta(minutes=1)
        step = timedelta(minutes=least_step(_TICKS_MIN, span_min / _MOST_TICKS))
        midnight = timezone.localtime(self._since).replace(hour=0, minute=0, second=0, microsecond=0)
        first = midnight - (midnight - self._since) // step * step
        times = [first + number * step for number in range((self._until - first) // step + 1)]
        return [
            Mark(self.x(time), 0, f"{time:%H:%M}" if time.hour or time.minute else f"{time:%m-%d}") for time in times
        ]


class Timeline(TimeAxis):
    def __init__(self, case: Case, storms: Sequence[CaseTrack], reports: Sequence[Report], warnings: Sequence[Alert]):
        super().__init__(case.since, case.until)
        self.lanes: list[Lane] = []
        self.storms_left_out = max(len(storms) - _MOST_STORMS, 0)
        self._lane(_("Reports")).reports = self._reports(reports)
        cycles = self._radars(case)
        for storm in storms[:_MOST_STORMS]:
            lane = self._lane(storm.label)
            for point in storm.points:
                until = point.time + cycles.get(point.site_code, _USUAL_CYCLE)
                lane.bars.append(self.bar(point.time, until, point.shown_level, f"{point.max_dbz:.0f} dBZ"))
            lane.spikes = [self.x(point.time + cycles.get(point.site_code, _USUAL_CYCLE) / 2) for point in storm.spikes]
            lane.reports = self._reports(storm.reports)
        for warning in warnings:
            if warning.issued_at:
                bar = self.bar(warning.issued_at, warning.ends, "warning", warning.get_level_display())
                self._lane(_("Warning %(number)d") % {"number": warning.pk}).bars = [bar]
        self.height = _TOP + _LANE * len(self.lanes) - _LANE // 2

    def _radars(self, case: Case) -> dict[str, timedelta]:
        """Adds a lane of volumes for each radar, where a gap shows. Returns how long each one's volumes take."""
        times, cycles = defaultdict[str, list[datetime]](list), {}
        for code, time in contents.volumes(case).values_list("site__code", "time"):
            assert time
            times[code].append(time)
        for code, own in sorted(times.items()):
            steps = [later - earlier for earlier, later in pairwise(own)]
            cycles[code] = min(statistics.median_low(steps or [_USUAL_CYCLE]), 2 * _USUAL_CYCLE)
            self._lane(code).bars = [self.bar(time, time + cycles[code], "volume", code) for time in own]
        return cycles

    def _lane(self, label: str) -> Lane:
        self.lanes.append(Lane(label, _TOP + _LANE * len(self.lanes)))
        return self.lanes[-1]

    def _reports(self, reports: Sequence[Report]) -> SafeString:
        sheet = SvgSheet((_RIGHT, _LANE), ground="")
        draw_reports(sheet, (((self.x(one.time), 0), *report_facts(one)) for one in reports))
        return SafeString("".join(sheet.parts))

    def keys(self) -> list[tuple[str, object]]:
        labels = {"volume": _("volume"), **dict(Level.choices), "warning": _("issued warning")}
        used = {bar.kind for lane in self.lanes for bar in lane.bars}
        return [(kind, label) for kind, label in labels.items() if kind in used]
