"""The pages of scores."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy
from django.views.decorators.http import require_POST, require_safe
from rest_framework import serializers

from products.common.access import Person
from products.common.language import localize
from products.common.roles import FORECASTERS, READERS, allow, role_of
from products.common.web.errors import error_response
from products.verification.api import KeepSerializer
from products.verification.models import KeptResult
from products.verification.pages import charts
from products.verification.pages.form import faults, form_context
from products.verification.pages.listings import list_cells, list_reports, list_score, list_storms
from products.verification.parameters import QuerySerializer
from products.verification.scores import subjects
from products.verification.scores.kept import USUAL_BREAKDOWNS, save_result
from products.verification.scores.results import Result
from products.verification.scores.study import Study, verify
from radar.scores.groups import BREAKDOWNS
from radar.scores.intervals import LEAST_DAYS
from radar.text import InputError

_PAGE = 100
_BREAKDOWNS = {
    "site": gettext_lazy("By radar"),
    "range": gettext_lazy("By range"),
    "month": gettext_lazy("By month"),
    "size": gettext_lazy("By size reported"),
}
_REALITIES = {
    "live": gettext_lazy("Live weather"),
    "archive": gettext_lazy("Archived weather"),
    "replay": gettext_lazy("Replayed weather"),
    "simulated": gettext_lazy("Simulated weather"),
}
_OF_A_SCORE = {
    "hits": gettext_lazy("Hits"),
    "misses": gettext_lazy("Misses"),
    "false_alarms": gettext_lazy("False alarms"),
    "unwitnessed": gettext_lazy("Unwitnessed false alarms"),
    "correct_negatives": gettext_lazy("Correct negatives"),
    "unknown": pgettext_lazy("verdicts", "Unknown"),
    "unknown_with_hail": gettext_lazy("Unknown verdicts on cells that dropped hail"),
    "unsized": gettext_lazy("Hail of unknown size"),
    "verified_warnings": gettext_lazy("Verified warnings"),
    "lead_count": gettext_lazy("Hits with a lead time"),
    "size_count": gettext_lazy("Hits with a size"),
}
_OF_THE_SAMPLE = {
    "whole_storms": gettext_lazy("Storms"),
    "storms": pgettext_lazy("of cells", "Tracks"),
    "cells": gettext_lazy("Cells"),
    "hail_reports_with_cell": gettext_lazy("Hail reports tied to a storm"),
    "hail_reports_without_cell": gettext_lazy("Hail reports with no cell: misses"),
    "hail_reports_without_radar": gettext_lazy("Hail reports with no radar data: not scored"),
    "no_hail_reports": gettext_lazy("Reports of no hail"),
}


@allow(READERS)
@require_safe
def scores(request: HttpRequest) -> HttpResponse:
    given = QuerySerializer(data=request.GET)
    context: dict[str, Any] = {"errors": faults(given), "kept_results": _kept_results()}
    try:
        if not context["errors"]:
            context |= _shown(request, verify(given.query, by=USUAL_BREAKDOWNS))
    except InputError as error:
        context["errors"] = [localize(error.text)]
    context |= form_context(request.GET) | {"forecaster": role_of(request) in FORECASTERS}
    return render(request, "verification/scores.html", context, status=400 if context["errors"] else 200)


@allow(READERS)
@require_safe
def kept(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(KeptResult.objects.select_related("author"), pk=pk)
    context = _shown(request, found.result) | {"kept": found, "forecaster": role_of(request) in FORECASTERS}
    return render(request, "verification/kept.html", context)


@allow(FORECASTERS)
@require_POST
def keep_result(request: HttpRequest) -> HttpResponse:
    data = request.GET.copy()
    data["name"] = request.POST.get("name", "")
    given = KeepSerializer(data=data)
    try:
        if not (errors := faults(given)):
            return redirect(save_result(given.query, given.validated_data["name"], request.user))
    except InputError as error:
        errors = [localize(error.text)]
    messages.error(request, " ".join(errors))
    return redirect(f"/verification/?{request.GET.urlencode()}")


class ListingSerializer(QuerySerializer):
    show = serializers.ChoiceField([*_OF_A_SCORE, *_OF_THE_SAMPLE])
    method = serializers.ChoiceField(subjects.names(), default="level_hail")
    by = serializers.ChoiceField(BREAKDOWNS, required=False)
    group = serializers.CharField(required=False)
    posh = serializers.IntegerField(min_value=0, max_value=100, required=False)


@allow(READERS)
@require_safe
def count_listing(request: HttpRequest) -> HttpResponse:
    given = ListingSerializer(data=request.GET)
    if errors := faults(given):
        return error_response(request, 400, "invalid", " ".join(errors))
    show, method, by, group, posh = map(given.validated_data.get, ("show", "method", "by", "group", "posh"))
    if method == subjects.DRAFTS and role_of(request) not in FORECASTERS:
        return error_response(request, 403, "permission_denied", _("Drafts are for forecasters alone."))
    try:
        study = Study(given.query)
    except InputError as error:
        return error_response(request, 400, "invalid", localize(error.text))
    if show in _OF_A_SCORE:
        listing = list_score(study, Person.of(request), method, show, by, group)
    elif show == "whole_storms":
        listing = list_storms(study)
    else:
        listing = list_reports(study, show) if "reports" in show else list_cells(study, posh)
    context = {
        "heading": (_OF_A_SCORE | _OF_THE_SAMPLE)[show],
        "label": subjects.label(method) if show in _OF_A_SCORE else None,
        "group": group if posh is None else f"POSH {posh} %",
        "parameters": given.query,
        "counted": listing.counted + listing.hidden,
        "hidden": listing.hidden,
        "page": Paginator(listing, _PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "verification/listing.html", context)


def _kept_results() -> Any:
    return KeptResult.objects.select_related("author").defer("result_data").order_by("-created_at")[:_PAGE]


def _shown(request: HttpRequest, result: Result) -> dict[str, Any]:
    query = result.parameters.urlencoded
    by_name = {score.method: score for score in result.scores}
    focus = by_name.get(request.GET.get("method", ""), by_name["level_hail"])
    of_focus = [score for score in result.breakdown if score.method == focus.method]
    return {
        "result": result,
        "parameters": result.parameters,
        "query": query,
        "asked_query": replace(result.parameters, source=("asked",), where="reports").urlencoded,
        "focus": focus,
        "few_days": max(score.days for score in result.scores) < LEAST_DAYS,
        "sample": [(name, label, getattr(result.sample, name)) for name, label in _OF_THE_SAMPLE.items()],
        "breakdowns": [(title, [score for score in of_focus if score.by == by]) for by, title in _BREAKDOWNS.items()],
        "legend": [(number, score, charts.kind_of(score)) for number, score in charts.plotted(result)],
        "chances": [(one, _REALITIES[one.reality], charts.chance_reliability(one)) for one in result.chance],
        "chance_curves": charts.CHANCE_CURVES,
        "charts": {
            "performance": charts.performance(result, focus),
            "reliability": charts.reliability(result, query),
            "sizes": charts.sizes(result),
            "leads": charts.leads(result),
        },
    }
