"""The retries and the log that webhooks and notices share."""

import logging
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from products.exchange.models import Delivery

logger = logging.getLogger(__name__)

FIRST_PAUSE = timedelta(seconds=5)
LONGEST_PAUSE = timedelta(minutes=2)
PATIENCE = timedelta(hours=24)
MOST_REFUSALS = 3
TURN_S = 20  # then the thread is free for another receiver
_LOGGED_ATTEMPTS = 20
_CLOCK_WENT_BACK = LONGEST_PAUSE + FIRST_PAUSE  # no pause is this long


def waiting() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.PENDING).order_by("pk")


def is_due() -> Q:
    now = timezone.now()
    return Q(due_at__lte=now) | Q(due_at__gt=now + _CLOCK_WENT_BACK)


def must_wait(delivery: Delivery) -> bool:
    return timedelta(0) < delivery.due_at - timezone.now() <= _CLOCK_WENT_BACK


def record_attempt(delivery: Delivery, status: int | None, error: str, delivered: bool, refused: bool) -> bool:
    """Returns whether the delivery is settled, so that the next may go."""
    now = timezone.now()
    attempts = [*delivery.log, {"time": now.isoformat(), "status": status, "error": error}][-_LOGGED_ATTEMPTS:]
    refusals = sum((attempt["status"], attempt["error"]) == (status, error) for attempt in attempts) if refused else 0
    state = Delivery.State.DELIVERED if delivered else Delivery.State.PENDING
    if not delivered and (refusals >= MOST_REFUSALS or now - delivery.created_at > PATIENCE):
        state = Delivery.State.FAILED
        receiver = delivery.webhook or delivery.recipient
        logger.warning("delivery %s to %s was given up: %s", delivery.pk, receiver, error or f"HTTP {status}")
    pause = min(FIRST_PAUSE * 2 ** min(delivery.attempts, 10), LONGEST_PAUSE)
    # An admin may have given it up meanwhile.
    waiting().filter(pk=delivery.pk).update(
        state=state, attempts=delivery.attempts + 1, due_at=now + pause, log=attempts
    )
    return state != Delivery.State.PENDING
