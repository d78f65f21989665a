"""The charts of a result and of a calibration. Each is empty where there is nothing to draw."""

import math
from urllib.parse import urlencode

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from products.common.language import localize
from products.common.web.svg import Plot, Point, element, hint, round_ticks
from products.verification.scores import subjects
from products.verification.scores.results import ChanceScores, Result, Score
from radar.scores.calibration import Fit
from radar.thresholds import DECLARED

_FIFTHS = [number / 5 for number in range(6)]
_PERCENTS = range(0, 101, 20)
_BADGE = 8.5
_MOST_DOTS = 1000
_FEW_POINTS = 100
CHANCE_CURVES = {20: "soon", 40: "later", 60: "latest"}  # the lead times that are drawn, and their CSS classes


def kind_of(score: Score) -> str:
    return "warning" if score.method in subjects.WARNINGS else "severe" if score.size_mm else "any"


def plotted(result: Result) -> list[tuple[int, Score]]:
    """The scores that have a place in the performance diagram, with their numbers in the table."""
    return [(n, score) for n, score in enumerate(result.scores, 1) if None not in (score.pod, score.far)]


def performance(result: Result, focus: Score) -> str:
    """Roebber's (2009) diagram: CSI rises to the upper right, and bias is the slope from the origin."""
    if not plotted(result):
        return ""
    plot = Plot(_("Performance diagram"), _FIFTHS, _FIFTHS, height=440, right=34)
    for tenth in range(1, 10):
        csi = tenth / 10
        ratios = [csi + (1 - csi) * (step / 40) ** 2 for step in range(41)]
        plot.line([*((ratio, 1 / (1 / csi - 1 / ratio + 1)) for ratio in ratios), (1, 1)], "csi", "polygon")
        plot.text((1, csi), f"{csi:g}", "tick", right=5, down=4)
    plot.text((1, 1), "CSI", "tick", right=5, down=4)
    for bias in (0.25, 0.5, 1, 2, 4):
        end = (min(1, 1 / bias), min(1, bias))
        plot.line([(0, 0), end], "guide")
        if bias > 1:
            plot.text(end, _("bias %(bias)g") % {"bias": bias}, "tick middle", down=-7)
    plot.axes(_("Success ratio (1 − FAR)"), _("POD"), grid=False)
    if focus.pod is not None and focus.far is not None and focus.pod_interval and focus.far_interval:
        plot.line([(1 - focus.far, pod) for pod in focus.pod_interval], "interval focus")
        plot.line([(1 - far, focus.pod) for far in focus.far_interval], "interval focus")
    taken: list[Point] = []
    badges = []
    for number, score in plotted(result):
        assert score.pod is not None and score.far is not None
        x, y = plot.at(1 - score.far, score.pod)
        taken.append(_free_place(plot, (x, y), taken))
        plot.add(element("line", "leader", x1=x, y1=y, x2=taken[-1][0], y2=taken[-1][1]))
        plot.add(element("circle", "anchor", cx=x, cy=y, r=2))
        words = f"{localize(score.label)}: POD {score.pod:.2f}, FAR {score.far:.2f}, CSI {score.csi:.2f}"
        face = element("circle", "", r=_BADGE), element("text", "middle", str(number), y=3.5), hint(words)
        badges.append(
            element("g", f"mark {kind_of(score)}", *face, transform="translate({:.1f} {:.1f})".format(*taken[-1]))
        )
    plot.parts += badges
    return plot.svg()


def _free_place(plot: Plot, point: Point, taken: list[Point]) -> Point:
    """The nearest place in the frame where a badge hides no other."""
    (west, south), (east, north) = plot.at(0, 0), plot.at(1, 1)
    for step in range(4000):
        reach, angle = 3 * math.sqrt(step), 2.4 * step  # a sunflower's spiral
        x, y = point[0] + reach * math.cos(angle), point[1] + reach * math.sin(angle)
        inside = west + _BADGE <= x <= east - _BADGE and north + _BADGE <= y <= south - _BADGE
        if inside and all(math.dist((x, y), other) > 2 * _BADGE + 1 for other in taken):
            return x, y
    return point


def reliability(result: Result, query: str) -> str:
    if not result.posh_reliability:
        return ""
    plot = Plot(_("POSH reliability"), _PERCENTS, _PERCENTS, top=40)
    plot.axes("POSH (%)", _("Cells with hail reported (%)"))
    plot.line([(0, 0), (100, 100)], "guide")
    plot.line([(step.posh, 100 * step.with_hail / step.cells) for step in result.posh_reliability], "series")
    plot.text((0, 100), _("Cells in each step"), "tick", down=-26, right=-8)
    for step in result.posh_reliability:
        url = f"/verification/behind/?{query}&show=cells&posh={step.posh}"
        plot.line([(step.posh, 100 * end) for end in step.interval], "interval")
        plot.dot((step.posh, 100 * step.with_hail / step.cells), "dot", f"{step.with_hail} / {step.cells}", url=url)
        cells = f"{step.cells / 1000:.0f}k" if step.cells >= 10_000 else str(step.cells)
        plot.text((step.posh, 100), cells, "tick middle", down=-10, url=url)
    return plot.svg()


def sizes(result: Result) -> str:
    if not result.sizes:
        return ""
    ticks = round_ticks(0, 1.05 * max(max(pair.mehs_mm, pair.observed_mm) for pair in result.sizes))
    plot, top = Plot(_("MEHS against reported size"), ticks, ticks, top=40), ticks[-1]
    plot.axes(_("Largest hail reported (mm)"), _("Largest MEHS (mm)"))
    for times in (1, 2):
        plot.line([(0, 0), (top / times, top)], "guide")
        plot.text((top / times, top), f"{times} : 1", "tick middle", down=-7)
    for pair in result.sizes[:: math.ceil(len(result.sizes) / _MOST_DOTS)]:
        url = "/?" + urlencode({"site": pair.site, "time": pair.time, "track": pair.track})
        words = f"{pair.site} #{pair.track}: {pair.observed_mm:g} mm, MEHS {pair.mehs_mm:.0f} mm"
        many = len(result.sizes) > 50
        plot.dot((pair.observed_mm, pair.mehs_mm), "dot faint" if many else "dot", words, 3 if many else 4.5, url)
    return plot.svg()


def leads(result: Result) -> str:
    found = [(score, score.lead_quartiles_min) for score in result.scores if score.lead_quartiles_min]
    if not found:
        return ""
    ticks = round_ticks(min(0, *(ends[0] for _, ends in found)), max(5, *(ends[1] for _, ends in found)))
    plot = Plot(_("Lead time"), ticks, [len(found), 0], height=54 + 24 * len(found), left=176, right=56, top=8)
    plot.axes(_("Minutes before the report"))
    for row, (score, ends) in enumerate(sorted(found, key=lambda pair: -(pair[0].lead_median_min or 0))):
        y, median = row + 0.5, score.lead_median_min or 0
        plot.text((ticks[0], y), localize(score.label), "name end", right=-10, down=4)
        plot.line([(end, y) for end in ends], f"span {kind_of(score)}")
        plot.dot((median, y), f"dot {kind_of(score)}", f"{median:g} min", 4)
        plot.text((ticks[-1], y), f"n={score.lead_count}", "tick", right=7, down=4)
    return plot.svg()


def sweep(fit: Fit, in_force: dict[str, float]) -> str:
    if not fit.curve:
        return ""
    ((name, chosen),), threshold = fit.values.items(), DECLARED[next(iter(fit.values))]
    plot = Plot(localize(threshold.label), round_ticks(fit.curve[0][0], fit.curve[-1][0]), _FIFTHS, height=270, top=34)
    plot.axes(f"{localize(threshold.label)} ({threshold.unit})", _("Score"))
    plot.line([(x, n.hits / (n.hits + n.misses)) for x, n in fit.curve if n.hits + n.misses], "series thin pod")
    alarms = [(x, n.false_alarms / (n.hits + n.false_alarms)) for x, n in fit.curve if n.hits + n.false_alarms]
    plot.line(alarms, "series thin far")
    plot.line([(x, counts.csi) for x, counts in fit.curve], "series")
    for x, words, css, down in (
        (in_force[name], pgettext("calibration", "before"), "guide", -6),
        (chosen, _("best"), "chosen", -20),
    ):
        plot.line([(x, 0), (x, 1)], css)
        plot.text((x, 1), words, "tick middle", down=down)
    return plot.svg()


def chance_reliability(scores: ChanceScores) -> str:
    leads = [lead for lead in scores.leads if lead.lead_min in CHANCE_CURVES and lead.reliability[-1].up_to]
    if not leads:
        return ""
    plot = Plot(_("Reliability of the chance"), _PERCENTS, _PERCENTS, height=360)
    plot.axes(_("Chance that was forecast (%)"), _("Points that had hail (%)"))
    plot.line([(0, 0), (100, 100)], "guide")
    for lead in leads:
        css = CHANCE_CURVES[lead.lead_min]
        points = [(100 * one.mean_chance, 100 * one.with_hail / one.points) for one in lead.reliability]
        plot.line(points, f"series {css}")
        for point, one in zip(points, lead.reliability, strict=True):
            plot.dot(point, f"dot {css}" + " faint" * (one.points < _FEW_POINTS), f"{one.with_hail} / {one.points}")
    return plot.svg()
