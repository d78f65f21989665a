from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, Subquery
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from products.common.access import Action, Person, check, restrict
from products.common.areas import parse_box
from products.common.audit import record
from products.common.language import localize
from products.common.roles import ANONYMOUS, FORECASTERS, allow, public, role_of
from products.common.web.errors import error_response
from products.network.models import Boundary, Place
from products.reports import checks, gazetteer, intake
from products.reports.api import SOURCE_OF_ROLE
from products.reports.form import outlines
from products.reports.form.photos import LONGEST_SIDE
from products.reports.forms import ImportForm, QueueForm, ReviewForm
from products.reports.models import Datum, Density, Report, ReportSettings, State
from products.reports.observation import FAMILIAR_OBJECTS, TEXT_LIMITS
from products.reports.table.rows import read_reports
from radar.model.clock import iso
from radar.tables import MAX_BYTES
from radar.text import InputError, Text

_PAGE = 30
_PREVIEW_ROWS = 100


def _may_report(request: HttpRequest) -> bool:
    role = role_of(request)
    return role in SOURCE_OF_ROLE and (role != ANONYMOUS or ReportSettings.current().allow_anonymous)


def size_choices() -> list[tuple[Text, int, str]]:
    """Each with the radius at which it is drawn."""
    return [(name, size_mm, f"{2 + size_mm**0.72 * 0.55:.1f}") for name, size_mm in FAMILIAR_OBJECTS.items()]


def render_form(request: HttpRequest, map_credit: str) -> HttpResponse:
    """The page sends its report to the REST route."""
    if not _may_report(request):
        return render(request, "reports/closed.html")
    context = {
        "objects": size_choices(),
        "counties": gazetteer.counties(),
        "has_places": Boundary.objects.exists() or Place.objects.exists(),
        "datums": Datum.choices,
        "densities": Density.choices,
        "limits": TEXT_LIMITS,
        "setup": {
            "now": timezone.now(),
            "box": outlines.home_box(),
            "credit": map_credit,
            "photoSide": LONGEST_SIDE,
        },
    }
    return render(request, "reports/form.html", context)


@public
@require_safe
@gzip_page
@cache_control(private=True, max_age=600)
def form_outlines(request: HttpRequest) -> HttpResponse:
    if not _may_report(request):
        raise Http404
    try:
        box = parse_box(request.GET.get("in_bbox", ""))
    except ValidationError as error:
        return error_response(request, 400, "invalid", error.messages[0])
    return JsonResponse({"outlines": outlines.outlines(box), "towns": outlines.towns(box)})


@public
@require_safe
@cache_control(private=True, max_age=600)
def form_places(request: HttpRequest) -> HttpResponse:
    """Those named like `q`; or a `county` itself, and then its towns."""
    if role_of(request) == ANONYMOUS and not _may_report(request):
        raise Http404
    words, code = (request.GET.get(name, "").replace("\0", "").strip()[:40] for name in ("q", "county"))
    county = Boundary.objects.filter(level=Boundary.Level.COUNTY, code=code).first()
    spots = (
        [gazetteer.spot_of(county), *gazetteer.towns_of(county)] if county else gazetteer.search(words) if words else []
    )
    return JsonResponse({"places": [spot._asdict() for spot in spots]})


@allow(FORECASTERS)
@never_cache
def queue(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return _review(request)
    form = QueueForm(request.GET)
    form.is_valid()  # a filter that makes no sense is left out
    day, only = form.cleaned_data.get("day"), form.cleaned_data.get("report")
    state = form.cleaned_data.get("state") or ("all" if only else State.PENDING)
    reports = restrict(Report.objects.all(), Person.of(request), Action.READ_PRIVATE)
    reports = reports.filter(time__date=day) if day else reports
    counts = dict(reports.values_list("state").annotate(Count("pk")))
    tabs = [(value, label, counts.get(value, 0)) for value, label in State.choices]
    reports = reports.filter(pk=only) if only else reports if state == "all" else reports.filter(state=state)
    ordered = reports.select_related("site", "reporter", "reviewer").order_by("-time", "-pk")
    page = Paginator(ordered, _PAGE).get_page(request.GET.get("page"))
    county = Boundary.objects.filter(level=Boundary.Level.COUNTY, geometry__contains=OuterRef("geometry"))
    shown = ordered.filter(pk__in=[report.pk for report in page]).annotate(county=Subquery(county.values("name")[:1]))
    context = {
        "tabs": [*tabs, ("all", _("all reports"), sum(counts.values()))],
        "state": state,
        "day": day,
        "page": page,
        "rows": [(report, _map_link(report)) for report in shown],
    }
    return render(request, "reports/queue.html", context)


def _map_link(report: Report) -> str:
    view = {"time": iso(report.time), "lat": report.geometry.y, "lon": report.geometry.x, "zoom": 10}
    return f"/?{urlencode(view | ({'site': report.site.code} if report.site else {}))}"


def _review(request: HttpRequest) -> HttpResponse:
    """A script that asks for JSON gets the outcome, and a page is sent back to the queue."""
    form, as_json = ReviewForm(request.POST), request.headers.get("Accept") == "application/json"
    if not form.is_valid():
        if as_json:
            return JsonResponse({"code": "invalid", "detail": form.errors.as_text()}, status=400)
        return error_response(request, 400, "invalid", form.errors.as_text())
    given = form.cleaned_data
    try:
        check(Person.of(request), Action.CHANGE, Report.objects.get(pk=given["report"]))
        report = checks.review(given["report"], given["decision"], given["seen"], request.user, given["note"])
    except Report.DoesNotExist:
        raise Http404 from None
    except InputError as error:
        if as_json:
            return JsonResponse({"code": "conflict", "detail": localize(error.text)}, status=409)
        messages.warning(request, localize(error.text))
    else:
        if as_json:
            return JsonResponse({"id": report.pk, "state": report.state})
        done = _("Report %(number)d is now %(state)s.")
        messages.success(request, done % {"number": report.pk, "state": report.get_state_display()})
    return redirect(request.get_full_path())


@allow(FORECASTERS)
@cache_control(private=True, no_cache=True)
def photo(request: HttpRequest, pk: int) -> HttpResponseBase:
    report = get_object_or_404(Report.objects.exclude(photo=""), pk=pk)
    check(Person.of(request), Action.READ_PRIVATE, report)
    try:
        return FileResponse(report.photo.open(), content_type="image/jpeg", filename=f"report-{pk}.jpg")
    except FileNotFoundError:
        raise Http404 from None


@allow(FORECASTERS)
def import_table(request: HttpRequest) -> HttpResponse:
    """The page sends the file once for a preview and again, with `store`, to import it."""
    if request.method != "POST":
        return render(request, "reports/import.html", {"form": ImportForm()})
    form = ImportForm(request.POST, request.FILES)
    if not form.is_valid():
        return render(request, "reports/preview.html", {"error": form.errors.as_text()})
    file = form.cleaned_data["file"]
    try:
        table = read_reports(file.read(MAX_BYTES + 1), form.assumptions())
    except InputError as error:
        return render(request, "reports/preview.html", {"error": localize(error.text)})
    if stored := "store" in request.POST:
        new = len(intake.store_table(table.observations, request.user))
        record(request.user, request.user, f"imported {new} reports from {file.name}")  # type: ignore[arg-type]
        checks.check_imported(2 * checks.BATCH)  # the sweep does the rest
    else:
        new = len(intake.unstored(table.observations))
    context = {"table": table, "shown": table.rows[:_PREVIEW_ROWS], "stored": stored}
    return render(request, "reports/preview.html", context | {"new": new, "known": len(table.rows) - new})
