from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from prometheus_client import CONTENT_TYPE_LATEST

from products.common import audit
from products.common.access import Person, restrict
from products.common.language import pick
from products.common.roles import ADMINS, FORECASTERS, Role, allow, public
from products.ingest.models import Volume
from products.operations import restores, snapshot
from products.operations.health import first_failure
from products.operations.metrics import exposition, exposition_without_database

_REFRESH_S = 20
_FAILURES = {
    "database": _("The database does not answer."),
    "writing": _("Nothing can be stored: the disk is full, or the database is read-only."),
    "broker": _("The broker does not answer. Files are still stored, and are processed when it is back."),
    "worker": _(
        "No radar worker answers, or none takes a volume. Files are still stored, and are processed when one is back."
    ),
    "scheduler": _("The scheduler has stopped. Sources are not polled, and nothing is sent out."),
    "chores": _("The worker for chores has stopped. Sources are not polled, and nothing is sent out."),
    "delivery": _("The worker for deliveries has stopped. Nothing is sent out."),
    "slow": _("The worker for slow tasks has stopped. Calibrations, checks of reports and retention wait."),
    "watcher": _("A watched folder cannot be read, its files cannot be stored, or its watcher has stopped."),
}


@public
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    failing = first_failure()
    return JsonResponse({"status": "failing" if failing else "ok", "failing": failing}, status=503 if failing else 200)


@allow(FORECASTERS)
@require_safe
@never_cache
def status(request: HttpRequest) -> HttpResponse:
    now = snapshot.take()
    bad = Volume.objects.exclude(status=Volume.Status.DONE).filter(status__in=("waiting", "rejected", "failed"))
    context: dict[str, object] = {
        "now": now,
        "failure": _FAILURES.get(now.failing or ""),
        # Those that have stopped sending come first, and those that never sent last.
        "radars": sorted(now.radars, key=lambda radar: (radar.newest is None, not radar.quiet)),
        "reporting": sum(radar.current for radar in now.radars),
        "sources": [(source, pick(source.last_error, source.last_error_zh)) for source in now.sources],
        "problems": [(volume, pick(volume.reason, volume.reason_zh)) for volume in bad.order_by("-status_at")[:10]],
    }
    if now.outward_held:
        warnings = restrict(restores.believed_in_force(), Person.of(request)).select_related("current")
        context |= {"restore": restores.latest(), "warnings": warnings, "time": timezone.now()}
    response = render(request, "operations/status.html", context)
    response["Refresh"] = _REFRESH_S
    return response


@allow({*FORECASTERS, Role.EXPORTER})
@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    try:
        return HttpResponse(exposition(snapshot.take()), content_type=CONTENT_TYPE_LATEST)
    except OperationalError:
        return _metrics_without_database(request)


def _metrics_without_database(request: HttpRequest) -> HttpResponse:
    """No token can be checked then, so it tells only what /healthz tells anyone."""
    return HttpResponse(exposition_without_database(), content_type=CONTENT_TYPE_LATEST)


metrics.without_database = _metrics_without_database  # type: ignore[attr-defined]


@allow(ADMINS)
@require_POST
def release(request: HttpRequest) -> HttpResponse:
    restores.release()
    audit.record(request.user, request.user, "Released outward traffic")  # type: ignore[arg-type]
    return redirect("status")
