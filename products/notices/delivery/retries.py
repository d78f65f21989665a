"""The retries and the log that webhooks and notices share."""

import logging
from datetime import timedelta
from typing import TypeVar

from django.db.models import Q, QuerySet
from django.utils import timezone

from products.notices.models import Outgoing

logger = logging.getLogger(__name__)

FIRST_PAUSE = timedelta(seconds=5)
LONGEST_PAUSE = timedelta(minutes=2)
PATIENCE = timedelta(hours=24)
MOST_REFUSALS = 3
_LOGGED_ATTEMPTS = 20
_CLOCK_WENT_BACK = LONGEST_PAUSE + FIRST_PAUSE  # no pause is this long
_Row = TypeVar("_Row", bound=Outgoing)


def waiting(table: type[_Row]) -> QuerySet[_Row]:
    return table.objects.filter(state=Outgoing.State.PENDING).order_by("pk")


def is_due() -> Q:
    now = timezone.now()
    return Q(due_at__lte=now) | Q(due_at__gt=now + _CLOCK_WENT_BACK)


def must_wait(delivery: Outgoing) -> bool:
    return timedelta(0) < delivery.due_at - timezone.now() <= _CLOCK_WENT_BACK


def record_attempt(delivery: Outgoing, status: int | None, error: str, delivered: bool, refused: bool) -> bool:
    """Returns whether the delivery is settled, so that the next may go."""
    now = timezone.now()
    attempts = [*delivery.log, {"time": now.isoformat(), "status": status, "error": error}][-_LOGGED_ATTEMPTS:]
    refusals = sum((attempt["status"], attempt["error"]) == (status, error) for attempt in attempts) if refused else 0
    state = Outgoing.State.DELIVERED if delivered else Outgoing.State.PENDING
    if not delivered and (refusals >= MOST_REFUSALS or now - delivery.created_at > PATIENCE):
        state = Outgoing.State.FAILED
        logger.warning("delivery %s to %s was given up: %s", delivery.pk, delivery.receiver, error or f"HTTP {status}")
    pause = min(FIRST_PAUSE * 2 ** min(delivery.attempts, 10), LONGEST_PAUSE)
    # An admin may have given it up meanwhile.
    waiting(type(delivery)).filter(pk=delivery.pk).update(
        state=state, attempts=delivery.attempts + 1, due_at=now + pause, log=attempts
    )
    return state != Outgoing.State.PENDING
