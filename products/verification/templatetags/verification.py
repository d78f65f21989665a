from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from products.verification.scores import subjects
from products.verification.scores.results import Result, Score

register = template.Library()


@register.inclusion_tag("verification/score_table.html")
def score_table(result: Result, page: str = "/verification/") -> dict[str, Any]:
    """The ranked scores. A method's name leads to its breakdown on `page`."""
    sections = groupby(enumerate(result.scores, 1), lambda line: _section(line[1]))
    return {
        "sections": [(title, list(lines)) for title, lines in sections],
        "query": result.parameters.urlencoded,
        "page": page,
    }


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
    words = {"none": _("no report of hail"), "unknown": _("unknown")}
    return words.get(group) or (group.replace("-", "–") if group.endswith("m") else group)


@register.simple_tag
def count(score: Score, name: str, query: str) -> str:
    """A count, as a link to what it counts."""
    number = getattr(score, name)
    if not number:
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
