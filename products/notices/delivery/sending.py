"""Sends one recipient's notices. Those that wait go together in one message, which is made anew for each attempt.

The `table` of messages belongs to an app above this one, so the caller hands it in.
"""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from products.common import outward
from products.common.database.locks import hold_for_session
from products.notices.delivery import retries, services
from products.notices.delivery.joining import message_of
from products.notices.models import Notice, Outgoing, Recipient

SPACING = timedelta(seconds=3.2)  # a group's robot takes 20 messages a minute
_TOO_OLD = "dropped: too old to help"
_RESENT_FOR = timedelta(minutes=20)


def _unsent() -> QuerySet[Notice]:
    return Notice.objects.filter(delivery_id=None, due_at__lte=timezone.now())


def due(table: type[Outgoing]) -> QuerySet[Recipient]:
    retried = retries.waiting(table).filter(retries.is_due()).values("recipient")
    return Recipient.objects.filter(Q(pk__in=_unsent().values("recipient")) | Q(pk__in=retried), active=True)


def take_turn(table: type[Outgoing], recipient_id: int) -> None:
    if outward.is_held():
        return
    with hold_for_session("recipient", recipient_id) as won:
        recipient = Recipient.objects.filter(pk=recipient_id, active=True).first() if won else None
        if recipient and _may_speak(table, recipient) and (delivery := _next_message(table, recipient)):
            answer = services.send(recipient.url, delivery.body)
            retries.record_attempt(delivery, answer.status, answer.error, not answer.error, answer.refused)


def _may_speak(table: type[Outgoing], recipient: Recipient) -> bool:
    logs = table.objects.filter(recipient=recipient).order_by("-pk").values_list("log", flat=True)[:3]
    times = [datetime.fromisoformat(log[-1]["time"]) for log in logs if log and log[-1]["error"] != _TOO_OLD]
    return not any(timedelta(0) <= timezone.now() - time < SPACING for time in times)


@transaction.atomic
def _next_message(table: type[Outgoing], recipient: Recipient) -> Outgoing | None:
    now, delivery = timezone.now(), retries.waiting(table).filter(recipient=recipient).first()
    if delivery and retries.must_wait(delivery):
        return None
    carried = list(Notice.objects.filter(delivery_id=delivery.pk)) if delivery else []
    if delivery and not carried and now - delivery.created_at < _RESENT_FOR:
        return delivery  # an admin's copy of an earlier one
    notices = sorted([*carried, *_unsent().filter(recipient=recipient)], key=lambda one: one.pk)
    fresh, old = ([one for one in notices if (one.expires_at > now) == wanted] for wanted in (True, False))
    if old or (delivery and not fresh):
        dropped = delivery if delivery and not fresh else table(recipient=recipient)
        dropped.state, dropped.log = (
            Outgoing.State.FAILED,
            [*dropped.log, {"time": now.isoformat(), "status": None, "error": _TOO_OLD}],
        )
        _fill(dropped, "\n\n".join(one.text for one in old) or dropped.body, old)
    if not fresh:
        return None
    text, count = message_of(fresh, recipient.most_characters)
    Notice.objects.filter(pk__in=[one.pk for one in fresh[count:]]).update(delivery_id=None)
    return _fill(delivery or table(recipient=recipient), text, fresh[:count])


def _fill(delivery: Outgoing, text: str, notices: list[Notice]) -> Outgoing:
    more = f" (+{len(notices) - 1})" if len(notices) > 1 else ""
    delivery.body, delivery.summary, delivery.media_type = text, text.partition("\n")[0][:80] + more, "text/plain"
    delivery.save()
    Notice.objects.filter(pk__in=[one.pk for one in notices]).update(delivery_id=delivery.pk)
    return delivery
