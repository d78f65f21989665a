"""Turns the changes that a webhook has not been offered into deliveries."""

from collections import Counter
from typing import Any

from django.db import transaction

from products.common import outward
from products.common.database.locks import hold_for_session
from products.common.web.api import JsonRenderer
from products.exchange.feed import log, reading
from products.exchange.messages import cap
from products.exchange.models import Delivery, Message, Webhook
from products.storms.models import Level

_CHANGES_A_DELIVERY = 100
_MOST_WAITING = 1000  # the rest of a long outage waits in the feed


def collect_all() -> None:
    """Puts new changes in order. Each webhook then gets a page in turn, so that none waits for another's backlog."""
    with hold_for_session("collecting") as won:
        more = won
        while more:
            log.seal_all()
            behind = Webhook.objects.filter(active=True, sequence__lt=log.head()).values_list("pk", flat=True)
            more = not outward.is_held() and sum(map(collect, behind)) > 0


@transaction.atomic
def collect(webhook_id: int) -> bool:
    """One page. Returns whether there are more."""
    webhook = Webhook.objects.select_for_update(no_key=True).filter(pk=webhook_id, active=True).first()
    if webhook is None or webhook.deliveries.filter(state=Delivery.State.PENDING).count() >= _MOST_WAITING:
        return False
    page = reading.read(_scope(webhook), webhook.sequence, _CHANGES_A_DELIVERY)
    if webhook.format == Webhook.Format.CAP:
        for entry in page.entries:
            if entry["action"] == "created" and (message := Message.objects.filter(pk=entry["id"]).first()):
                body, summary = cap.alert(message).decode(), message.version.headline_zh
                webhook.deliveries.create(media_type=cap.MEDIA_TYPE, body=body, summary=summary)
    elif page.entries:
        deliver_as_json(webhook, page.entries)
    Webhook.objects.filter(pk=webhook_id, sequence__lt=page.sequence).update(sequence=page.sequence)
    return page.more


def deliver_as_json(webhook: Webhook, entries: list[dict[str, Any]]) -> None:
    counts = Counter(entry["layer"] for entry in entries)
    summary = ", ".join(f"{layer} ×{count}" for layer, count in counts.items())
    webhook.deliveries.create(body=JsonRenderer().render({"results": entries}).decode(), summary=summary)


def _scope(webhook: Webhook) -> reading.Scope:
    layers = ["messages"] if webhook.format == Webhook.Format.CAP else webhook.layers
    levels = Level.values[Level.values.index(webhook.min_level) :] if webhook.min_level else []
    return reading.Scope(layers, layers if webhook.exercises else (), levels, (webhook.area,))
