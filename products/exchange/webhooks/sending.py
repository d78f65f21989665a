"""Sends one receiver's deliveries, oldest first. One that must be tried again holds back those behind it."""

import time

from django.db.models import OuterRef, Q, QuerySet, Subquery

from products.common import outward
from products.common.database.locks import hold_for_session
from products.exchange.feed import log
from products.exchange.models import Delivery, Webhook
from products.exchange.webhooks.collecting import collect
from products.exchange.webhooks.posting import post
from products.notices.delivery import retries

_TURN_S = 20  # then the thread is free for another receiver


def due() -> QuerySet[Webhook]:
    first_due = Subquery(retries.waiting(Delivery).filter(webhook=OuterRef("pk")).values("due_at")[:1])
    return (
        Webhook.objects.filter(active=True)
        .alias(due_at=first_due)
        .filter(Q(sequence__lt=log.head()) | retries.is_due())
    )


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
    delivery = (
        retries.waiting(Delivery).filter(webhook=webhook_id, webhook__active=True).select_related("webhook").first()
    )
    if delivery is None or retries.must_wait(delivery):
        return False
    outcome = post(delivery)
    return retries.record_attempt(delivery, outcome.status, outcome.error, outcome.delivered, outcome.refused)
