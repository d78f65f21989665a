"""What a restored copy must do because the original went on after the backup was made."""

from datetime import datetime, timedelta

from django.db import connection, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from products.alerts.models import Alert, State
from products.common import outward
from products.common.web import errors
from products.operations.models import Restore

_SPARE_IDS = 10_000
_LINKS_ARE_OPENED_FOR = timedelta(days=30)


def skip_ids_sql(since: datetime) -> str:
    """Passes over the ids that the original may have given since then: one a second, and some to spare.

    As the step grows with time, a second restore of the same backup also passes the ids that the first copy gave.
    """
    step = _SPARE_IDS + max(int((timezone.now() - since).total_seconds()), 0)
    return (
        f"SELECT setval(format('%I.%I', schemaname, sequencename), coalesce(last_value, 0) + {step}) FROM pg_sequences"
        " WHERE schemaname = 'public' AND sequenceowner = current_user AND data_type = 'bigint'::regtype;"
    )


def latest() -> Restore | None:
    return Restore.objects.order_by("pk").last()


def believed_in_force() -> QuerySet[Alert]:
    """With those that have run out since the backup, which the original may have renewed."""
    restore = latest()
    warnings = Alert.objects.actual().filter(state__in=(State.ISSUED, State.EXPIRED))
    return warnings.filter(ends__gt=restore.backup_time if restore else timezone.now()).order_by("pk")


@transaction.atomic
def release() -> bool:
    """Returns whether outward traffic was held."""
    if not outward.is_held():
        return False
    restore = latest()
    with connection.cursor() as cursor:  # the original may have run until now
        cursor.execute(skip_ids_sql(restore.time if restore else timezone.now()))
    if restore:
        restore.released_at = timezone.now()
        restore.save()
    outward.release()
    return True


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """A link that the original sent after the backup was made leads to nothing here. Its reader is told why."""
    if request.resolver_match and not errors.is_api(request):
        restore = latest()
        if restore and timezone.now() - (restore.released_at or restore.time) < _LINKS_ARE_OPENED_FOR:
            return render(request, "operations/lost_link.html", {"restore": restore}, status=404)
    return errors.not_found(request, exception)
