"""The form of parameters that the pages share."""

from typing import Any

from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from rest_framework import serializers

from products.network.models import Boundary, Site
from products.reports.models import ReportOrigin
from products.verification.parameters import QuerySerializer
from products.verification.scores.query import Query

_LABELS = {
    "since": pgettext_lazy("period", "From"),
    "until": pgettext_lazy("period", "To"),
    "site": _("Radar"),
    "simulated": pgettext_lazy("real or simulated", "Data"),
    "size_mm": _("Least hail (mm)"),
    "where": _("Where to score"),
    "count": pgettext_lazy("cells or storms", "Count"),
    "radius_km": _("Radius (km)"),
    "before_min": _("Window before (min)"),
    "after_min": _("Window after (min)"),
    "max_range_km": _("Greatest range (km)"),
    "source": _("Source of reports"),
    "vouched": _("Anonymous reports"),
    "max_uncertainty_km": _("Vaguest position (km)"),
    "seeded": _("Seeded storms"),
    "admin_code": _("Administrative code"),
    "in_bbox": _("Box: west,south,east,north"),
    "name": _("name"),
}
_RULES = ("radius_km", "before_min", "after_min", "max_range_km", "max_uncertainty_km")


def faults(given: serializers.Serializer) -> list[str]:
    given.is_valid()
    return [f"{_LABELS.get(name, name)}: {_words(causes)}" for name, causes in given.errors.items()]


def form_context(data: QueryDict) -> dict[str, Any]:
    """The form shows what was asked for, so that an empty field keeps following the data."""
    values = {name: data.get(name, "").removesuffix(".0") for name in _LABELS}
    values |= {name: values[name] or f"{getattr(Query, name):g}" for name in _RULES}
    values |= {name: _local(values[name]) for name in ("since", "until")}
    values["site"] = ",".join(data.getlist("site"))
    sites = {site.code: str(site) for site in Site.objects.all()}
    return {
        "values": values,
        "labels": _LABELS,
        "sources": ReportOrigin.choices,
        "rules": [(name, _LABELS[name], values[name]) for name in _RULES],
        "narrowed": any(values[name] != f"{getattr(Query, name):g}" for name in _RULES)
        or any(values[name] for name in ("admin_code", "in_bbox"))
        or values["seeded"] not in ("", "include"),
        "sites": ({values["site"]: values["site"]} if values["site"] else {}) | sites,
        "divisions": Boundary.objects.exclude(level=Boundary.Level.COUNTY).order_by("code").values("code", "name"),
    }


def _words(causes: Any) -> str:
    return " ".join(map(_words, causes.values())) if isinstance(causes, dict) else " ".join(causes)


def _local(text: str) -> str:
    try:
        time = timezone.localtime(QuerySerializer().fields["since"].to_internal_value(text))
    except serializers.ValidationError:
        return ""
    return f"{time:%Y-%m-%dT%H:%M:%S}".removesuffix(":00")
