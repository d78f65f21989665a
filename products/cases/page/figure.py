"""The map of a case, with its key."""

import math
from collections.abc import Sequence
from dataclasses import replace

from django.contrib.gis.geos import Polygon
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from products.alerts.models import Alert
from products.cases.models import Case
from products.cases.page import links
from products.cases.page.table import CaseTrack
from products.common.language import localize, pick
from products.common.reality import Reality
from products.network.boundaries.ground import ground_in
from products.reports.models import Report
from radar.output.layers import LAYERS
from radar.output.scene import charts
from radar.output.scene.scene import Scene
from radar.output.scene.svg import SvgSheet
from radar.output.scene.view import View

# By CSS class, in pixels. A phone has a drawing of its own, because shrinking would make the words illegible.
_LARGEST = {"figure": (900, 620), "phone-figure": (350, 480)}
_SMALLEST = (300, 200)
_SWATH_SIDE = 1200  # the longer one


def report_facts(report: Report) -> tuple[float | None, str, str]:
    """Its diameter, state and tooltip."""
    size = f" {report.diameter_mm:g} mm" if report.diameter_mm else ""
    return (
        report.diameter_mm,
        report.state,
        f"{timezone.localtime(report.time):%H:%M}{size} · {report.get_state_display()}",
    )


class Figure:
    def __init__(
        self, case: Case, storms: Sequence[CaseTrack], reports: Sequence[Report], warnings: Sequence[Alert]
    ) -> None:
        self._case, self._storms, self._reports = case, storms, reports
        west, south, east, north = case.geometry.extent
        self._swath = links.swath(case, math.ceil(_SWATH_SIDE * min((east - west) / (north - south), 1)))
        issued = [(warning, warning.current) for warning in warnings if warning.issued_at and warning.current]
        self._warnings = [(warning, last) for warning, last in issued if last.true_parts.intersects(case.geometry)]

    def drawings(self) -> list[SafeString]:
        return [self._drawing(css) for css in _LARGEST]

    def _drawing(self, css: str) -> SafeString:
        case, extent = self._case, self._case.geometry.extent
        view = View.around(extent, _LARGEST[css])
        (left, bottom), (right, top) = view.pixels(extent)
        view = view._replace(size=(max(round(right - left), _SMALLEST[0]), max(round(bottom - top), _SMALLEST[1])))
        sheet, ground = SvgSheet(view.size), ground_in(view.extent, view.zoom, towns=False)
        scene, ((left, bottom), (right, top)) = Scene(sheet, view), view.pixels(extent)
        scene.graticule()
        sheet.image(self._swath, (left, top, right, bottom))
        scene.borders(ground.lines)
        scene.names(ground.names, pick("en", "zh"))
        for warning, version in self._warnings:
            for rings in version.true_parts.coords:
                if Polygon(rings[0]).intersects(case.geometry):
                    scene.warning(rings[0], version.signal, f"W{warning.pk}", localize(warning.reality.mark))
        for site in case.radars():
            scene.radar((site.longitude, site.latitude), site.code)
        for storm in self._storms:
            places = [(point.longitude, point.latitude) for point in storm.points]
            scene.line(places, "past")
            scene.storm(places[-1], storm.level, storm.label)
        scene.reports((report.geometry.coords, *report_facts(report)) for report in self._reports)
        if case.simulated:
            mark = localize(Reality.SIMULATED.mark) + _("simulated")
            sheet.label((view.size[0] - 12, view.size[1] - 12), "flag", mark, "above", "hail", always=True)
        scene.finish()
        return SafeString(sheet.finished(css, _("Hail swath, tracks and reports")))

    @staticmethod
    def legend() -> SafeString:
        palette, sheet = LAYERS["swath"].palette, SvgSheet((320, 26), ground="")
        first = sum(bound < links.SWATH_LEAST_MM for bound in palette.bounds)
        shown = replace(palette, unit="", bounds=palette.bounds[first:], colours=palette.colours[first:])
        charts.legend(sheet, shown, (0, 0), sheet.size[0])
        return SafeString(sheet.finished())

    def keys(self) -> list[tuple[SafeString, str]]:
        signals = dict.fromkeys(f"signal-{version.signal}" for _warning, version in self._warnings)
        outlines = _samples(*(("warning-outline", "", signal) for signal in signals))
        return [
            (_samples(("past", "", "")), _("track")),
            *([(outlines, _("issued warning, as last worded"))] if signals else []),
            (_samples(("report.large", "25", "")), _("hail of 20 mm or more reported")),
            (_samples(("report.small", "8", ""), ("report.small", "?", "")), _("smaller, or of unknown size")),
            (_samples(("report.dry", "", "")), _("no hail reported")),
            (_samples(("report.pending", "25", ""), ("report.dry.pending", "", "")), _("not yet reviewed")),
        ]


def _samples(*looks: tuple[str, str, str]) -> SafeString:
    sheet = SvgSheet((24 * len(looks), 18), ground="")
    for number, look in enumerate(looks):
        charts.sample(sheet, (12 + 24 * number, 9), *look)
    return SafeString(sheet.finished())
