from dataclasses import dataclass
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from products.verification import subjects
from products.verification.results import Result, Score

register = template.Library()


@dataclass(frozen=True)
class Line:
    number: int
    score: Score
    beside: Score | None = None

    @property
    def gain(self) -> float | None:
        if self.beside is None or self.beside.csi is None or self.score.csi is None:
            return None
        return round(self.score.csi - self.beside.csi, 2)


@register.inclusion_tag("verification/score_table.html")
def score_table(result: Result, beside: Result | None = None, links: bool = True) -> dict[str, Any]:
    """The ranked scores. With `beside`, each line also gives that result's counts and CSI, and no count is a link."""
    others = {score.method: score for score in beside.scores} if beside else {}
    lines = [Line(number, score, others.get(score.method)) for number, score in enumerate(result.scores, 1)]
    sections = [(title, list(these)) for title, these in groupby(lines, lambda line: _section(line.score))]
    query = result.parameters.urlencoded if links and not beside else ""
    return {"sections": sections, "query": query, "beside": beside}


def _section(score: Score) -> str:
    hail = hail_of(score.size_mm)
    if score.method in subjects.WARNINGS:
        return _("Warnings, against %(hail)s") % {"hail": hail}
    return _("Methods, against %(hail)s") % {"hail": hail}


@register.filter
def hail_of(size_mm: float) -> str:
    return _("hail of %(size)g mm or more") % {"size": size_mm} if size_mm else _("hail of any size")


@register.filter
def group_name(group: str) -> str:
    words = {"none": _("no hail reported"), "unknown": _("unknown")}
    return words.get(group) or (group.replace("-", "–") if group.endswith("m") else group)


@register.simple_tag
def count(score: Score, name: str, query: str) -> str:
    """A count, as a link to what it counts where there is a query."""
    number = getattr(score, name)
    if not number or not query:
        return "—" if number is None else f"{number:,}"
    which = {"method": score.method, "show": name} | ({"by": score.by, "group": score.group} if score.by else {})
    return format_html('<a href="/verification/behind/?{}&amp;{}">{}</a>', query, urlencode(which), f"{number:,}")


@register.simple_tag
def ratio(score: Score, name: str) -> str:
    value, interval = getattr(score, name), getattr(score, f"{name}_interval")
    if value is None:
        return "—"
    return format_html("<b>{}</b> <small>{}</small>", f"{value:.2f}", "{:.2f}–{:.2f}".format(*interval))


@register.filter
def signed(value: float | None, places: int = 0) -> str:
    return "—" if value is None else f"{round(value, places) + 0.0:+.{places}f}".replace("-", "−")
