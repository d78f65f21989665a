"""The case archive's pages."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from products.cases import contents, scoring
from products.cases.archive.importing import import_case
from products.cases.archive.writing import export
from products.cases.forms import CaseForm, SearchForm
from products.cases.models import Case
from products.cases.page import links, table
from products.cases.page.figure import Figure
from products.cases.page.timeline import Timeline
from products.common import audit
from products.common.access import Action, Person, Refused, allowed_ids, check, may, restrict
from products.common.language import localize
from products.common.roles import FORECASTERS, READERS, allow, role_of
from products.common.storage import is_disk_full
from products.reports.models import ACCEPTED_STATES
from radar.text import InputError

_PAGE = 25


@allow(READERS)
@require_safe
def case_list(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    form.is_valid()
    asked = form.cleaned_data
    cases = Case.objects.filter(state=asked["state"]) if asked.get("state") else Case.objects.standing()
    lookups = {"tags__contains": asked.get("tag") and [asked["tag"]]}
    lookups |= {"until__date__gte": asked.get("since"), "since__date__lte": asked.get("until")}
    cases = cases.search(asked.get("search", "")).filter(**{key: value for key, value in lookups.items() if value})
    page = Paginator(cases.order_by("-since", "-pk"), _PAGE).get_page(request.GET.get("page"))
    own = allowed_ids(Case, [case.pk for case in page], Person.of(request), Action.CHANGE)
    context = {
        "form": form,
        "page": page,
        "rows": [(case, _outline(case)) for case in page],
        "states": Case.State.choices,
        "forecaster": role_of(request) in FORECASTERS,
        "own": own,
    }
    return render(request, "cases/list.html", context)


def _outline(case: Case) -> dict[str, Any]:
    hail = contents.reports(case).accepted().hail().aggregate(reports=Count("pk"), largest_mm=Max("diameter_mm"))
    return hail | {"volumes": contents.volumes(case).count()}


@allow(READERS)
@require_safe
def case_page(request: HttpRequest, pk: str) -> HttpResponse:
    case, person = get_object_or_404(Case, pk=pk), Person.of(request)
    reports = list(contents.reports(case))
    warnings = list(restrict(contents.warnings(case), person).select_related("current"))
    volumes = contents.volumes(case).order_by("site__code").values("site__code", "site__name")
    context: dict[str, Any] = {
        "case": case,
        "forecaster": person.role in FORECASTERS,
        "can_edit": may(person, Action.CHANGE, case),
        "replay": links.replay(case),
        "outline": _outline(case),
        "reports": reports,
        "accepted_states": ACCEPTED_STATES,
        "warnings": warnings,
        "radars": volumes.annotate(
            volumes=Count("pk"),
            assumed=Count("pk", filter=Q(scan_data__environment__source="assumed")),
            removed=Count("pk", filter=Q(archive="")),
        ),
    }
    for radar in context["radars"]:
        radar["environment"] = contents.volumes(case).filter(site__code=radar["site__code"])[0].scan.environment
    try:
        every = table.storms(case, scoring.study(case))
        scores = scoring.scores(case)
        context |= {"scores": scores, "parameters": scores.parameters, "sample": scores.sample}
    except InputError as error:
        every, context["refusal"] = [], localize(error.text)
    storms = [storm for storm in every if storm.notable]
    context |= {
        "storms": [(storm, links.storm(case, storm)) for storm in storms],
        "other_storms": len(every) - len(storms),
        "figure": Figure(case, storms, reports, warnings),
        "timeline": Timeline(case, storms, reports, warnings),
    }
    return render(request, "cases/case.html", context)


@allow(FORECASTERS)
def edit(request: HttpRequest, pk: str | None = None) -> HttpResponse:
    case = get_object_or_404(Case, pk=pk) if pk else Case(author_id=request.user.pk)
    if pk:
        check(Person.of(request), Action.CHANGE, case)
    form = CaseForm(request.POST if request.method == "POST" else None, instance=case)
    if not form.is_valid():
        return render(request, "cases/edit.html", {"form": form, "pk": pk})
    with transaction.atomic():
        audit.record(request.user, form.save(), "Changed" if pk else "Made")
    return redirect(case)


@allow(FORECASTERS)
@require_POST
def decide(request: HttpRequest, pk: str, action: str) -> HttpResponse:
    case = get_object_or_404(Case, pk=pk)
    check(Person.of(request), Action.CHANGE, case)
    case.state = Case.State.KEPT if action == "keep" else Case.State.DISMISSED
    case.save(update_fields=["state", "updated_at"])
    audit.record(request.user, case, case.state.capitalize())
    if action == "keep":
        messages.success(request, _("“%(name)s” is kept.") % {"name": case.name})
    else:
        messages.info(request, _("“%(name)s” is dismissed, and no longer protects its files.") % {"name": case.name})
    return redirect("cases" if "list" in request.POST else case)


@allow(FORECASTERS)
@require_safe
def download(request: HttpRequest, pk: str) -> HttpResponseBase:
    case = get_object_or_404(Case, pk=pk)
    name = f"{slugify(case.name, allow_unicode=True)[:60] or case.pk}.hailsite.zip"
    headers = {"Content-Disposition": content_disposition_header(True, name) or ""}
    chunks = filter(None, export(case, Person.of(request)))
    return StreamingHttpResponse(chunks, content_type="application/zip", headers=headers)


@allow(FORECASTERS)
def upload(request: HttpRequest) -> HttpResponse:
    if not (file := request.FILES.get("file")):
        return render(request, "cases/import.html")
    try:
        outcome = import_case(file, Person.of(request))
    except InputError as error:
        return render(request, "cases/import.html", {"refusal": localize(error.text)}, status=400)
    except Refused as error:
        return render(request, "cases/import.html", {"refusal": str(error).rstrip(".。")}, status=403)
    except OSError as error:
        if not is_disk_full(error):
            raise
        return render(request, "cases/import.html", {"refusal": _("the server's disk is full")}, status=507)
    audit.record(request.user, outcome.case, "Imported")
    messages.success(request, localize(outcome.summary))
    for note in outcome.notes:
        messages.warning(request, localize(note))
    return redirect(outcome.case)
