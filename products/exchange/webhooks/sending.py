"""Chooses each webhook's next delivery, the oldest first. One that must be tried again holds back those behind it."""

from collections.abc import Collection
from functools import partial

from products.exchange.models import Delivery
from products.exchange.webhooks.posting import post
from products.notices.delivery import attempts
from products.notices.delivery.attempts import Attempt, Room


def next_attempts(room: Room, in_flight: Collection[int]) -> list[Attempt]:
    due = attempts.due(Delivery, "webhook_id").filter(webhook__active=True).exclude(pk__in=in_flight)
    chosen = list(due.select_related("webhook").order_by("attempts", "due_at")[: room.first])
    chosen = [one for number, one in enumerate(chosen) if not one.attempts or number < room.repeated]
    for delivery in chosen:
        if delivery.copies >= attempts.MOST_WEBHOOK_COPIES:
            attempts.give_up(delivery, attempts.TOO_OFTEN)
        else:
            attempts.begin(delivery)
    attempts.store(chosen)
    return [Attempt(one, partial(post, delivery=one)) for one in chosen if one.state == Delivery.State.PENDING]
