"""The webhooks and recipients that messages do not reach."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, Min, Q

from products.exchange.models import Delivery

_FAILING_FOR = timedelta(minutes=2)
_GIVEN_UP_STANDS = timedelta(minutes=10)  # though later messages arrive


class FailingReceiver(NamedTuple):
    subject: str
    name: str
    failing: bool  # nothing has reached one of its addressees since. Or else only a message was given up
    due: bool  # it is no passing trouble


def failing_receivers(now: datetime) -> list[FailingReceiver]:
    given_up = Q(state=Delivery.State.FAILED)
    troubled = Q(failing_since__isnull=False) | (given_up & Q(attempted_at__gt=now - _GIVEN_UP_STANDS))
    rows = (
        Delivery.objects.filter(troubled, Q(webhook__active=True) | Q(recipient__active=True))
        .values_list("webhook", "webhook__name", "recipient", "recipient__name")
        .annotate(since=Min("failing_since"), given_up=Count("pk", filter=given_up))
        .order_by("webhook", "recipient")
    )
    return [
        FailingReceiver(
            f"webhook:{webhook}" if webhook else f"recipient:{recipient}",
            webhook_name if webhook else recipient_name,
            failing=since is not None,
            due=bool(count) or now - since > _FAILING_FOR,
        )
        for webhook, webhook_name, recipient, recipient_name, since, count in rows
    ]
