"""Sends one receiver's deliveries, oldest first. One that must be tried again holds back those behind it."""

import logging
import time
from dataclasses import asdict
from datetime import timedelta

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from products.common import outward
from products.common.locks import hold_for_session
from products.exchange.feed import log
from products.exchange.models import Delivery, Webhook
from products.exchange.webhooks.collecting import collect
from products.exchange.webhooks.posting import post

logger = logging.getLogger(__name__)

FIRST_PAUSE = timedelta(seconds=5)
LONGEST_PAUSE = timedelta(minutes=2)
PATIENCE = timedelta(hours=24)
MOST_REFUSALS = 3
_TURN_S = 20  # then the thread is free for another receiver
_LOGGED_ATTEMPTS = 20
_CLOCK_WENT_BACK = LONGEST_PAUSE + FIRST_PAUSE  # no pause is this long


def due() -> QuerySet[Webhook]:
    waiting = Delivery.objects.filter(webhook=OuterRef("pk"), state=Delivery.State.PENDING).order_by("pk")
    active = Webhook.objects.filter(active=True).alias(due_at=Subquery(waiting.values("due_at")[:1]))
    now = timezone.now()
    return active.filter(Q(sequence__lt=log.head()) | Q(due_at__lte=now) | Q(due_at__gt=now + _CLOCK_WENT_BACK))


def take_turn(webhook_id: int) -> None:
    if outward.is_held():
        return
    with hold_for_session("webhook", webhook_id) as won:
        end = time.monotonic() + _TURN_S
        while won and time.monotonic() < end:
            more = collect(webhook_id)
            if not _send_first(webhook_id) and not more:
                return


def _send_first(webhook_id: int) -> bool:
    """Whether a delivery was settled, so that the next may go."""
    waiting = Delivery.objects.filter(webhook=webhook_id, webhook__active=True, state=Delivery.State.PENDING)
    delivery = waiting.select_related("webhook").order_by("pk").first()
    if delivery is None or timedelta(0) < delivery.due_at - timezone.now() <= _CLOCK_WENT_BACK:
        return False
    outcome, now = post(delivery), timezone.now()
    attempts = [*delivery.log, {"time": now.isoformat(), **asdict(outcome)}][-_LOGGED_ATTEMPTS:]
    refusals = sum(attempt["status"] == outcome.status for attempt in attempts) if outcome.refused else 0
    state = Delivery.State.DELIVERED if outcome.delivered else Delivery.State.PENDING
    if not outcome.delivered and (refusals >= MOST_REFUSALS or now - delivery.created_at > PATIENCE):
        state = Delivery.State.FAILED
        logger.warning("delivery %s to %s was given up: %s", delivery.pk, delivery.webhook, outcome)
    pause = min(FIRST_PAUSE * 2 ** min(delivery.attempts, 10), LONGEST_PAUSE)
    # An admin may have given it up meanwhile.
    waiting.filter(pk=delivery.pk).update(state=state, attempts=delivery.attempts + 1, due_at=now + pause, log=attempts)
    return state != Delivery.State.PENDING
