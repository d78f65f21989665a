"""The record of attempts, and the rules for trying again. Webhooks and notices share both.

An attempt is stored before it is made, as if its answer were lost. So a crash or a full disk cannot cause more copies
than a lost answer can.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from products.common.database.bulk import save_all
from products.notices.delivery import wire
from products.notices.delivery.wire import Answer, Outcome, Wire
from products.notices.models import Notice, Outgoing

logger = logging.getLogger(__name__)

FIRST_PAUSE = timedelta(seconds=5)
LONGEST_PAUSE = timedelta(minutes=2)
PATIENCE = timedelta(hours=24)
MOST_COPIES = 3  # attempts that were refused or may have arrived
MOST_WEBHOOK_COPIES = 10  # after lost answers. A webhook's receiver knows a repeat by its id
TOO_OFTEN = "dropped: it may have arrived already"
NO_ANSWER = "no answer was recorded"
_FIRST_PAUSE_AFTER_LOSS = timedelta(seconds=30)  # so that a notice's few copies outlast a short outage
_LOGGED_ATTEMPTS = 20
_CLOCK_WENT_BACK = LONGEST_PAUSE + FIRST_PAUSE  # no pause is this long
_Row = TypeVar("_Row", bound=Outgoing)
State = Outgoing.State


@dataclass(frozen=True)
class Attempt:
    delivery: Outgoing
    send: Callable[[Wire], Answer]  # runs in a thread of its own, and must not use the database


@dataclass(frozen=True)
class Room:
    """How many attempts may begin."""

    first: int
    repeated: int


def waiting(table: type[_Row]) -> QuerySet[_Row]:
    return table.objects.filter(state=State.PENDING)


def due(table: type[_Row], *line: str) -> QuerySet[_Row]:
    """The oldest waiting delivery of each line, if its pause is over. `line` are the fields that tell lines apart."""
    now, oldest = timezone.now(), waiting(table).order_by(*line, "pk").distinct(*line).values("pk")
    pause_over = Q(due_at__lte=now) | Q(due_at__gt=now + _CLOCK_WENT_BACK)
    return waiting(table).filter(pause_over, pk__in=oldest).select_for_update(of=["self"]).order_by("due_at", "pk")


def begin(delivery: Outgoing) -> None:
    """The caller stores it, and commits, before anything is sent."""
    _note(delivery, NO_ANSWER)
    delivery.attempts += 1
    delivery.copies += 1
    delivery.due_at = timezone.now() + timedelta(seconds=wire.DEADLINE_S) + FIRST_PAUSE


def give_up(delivery: Outgoing, why: str) -> None:
    """Without a further attempt. The caller stores it."""
    _note(delivery, why)
    delivery.state = State.FAILED
    logger.warning("a delivery to %s was given up: %s", delivery.receiver, why)


def store(deliveries: Sequence[Outgoing]) -> None:
    """New ones, and those that the caller has locked."""
    stored, new = [one for one in deliveries if one.pk], [one for one in deliveries if not one.pk]
    save_all(stored, replacing=True)
    if new:
        type(new[0]).objects.bulk_create(new)


def record(table: type[Outgoing], answers: Mapping[int, Answer]) -> None:
    """`answers` are by delivery. Call it in a transaction."""
    deliveries = list(table.objects.filter(pk__in=answers).select_for_update().order_by("pk"))
    for delivery in deliveries:
        _record(delivery, answers[delivery.pk])
    store(deliveries)
    not_taken = [pk for pk, answer in answers.items() if answer.outcome == Outcome.NOT_TAKEN]
    Notice.objects.filter(delivery_id__in=not_taken, copies__gt=0).update(copies=F("copies") - 1)
    if mended := [one.same_line() for one in deliveries if one.state == State.DELIVERED]:
        table.objects.filter(Q(*mended, _connector=Q.OR), failing_since__isnull=False).update(failing_since=None)


def _record(delivery: Outgoing, answer: Answer) -> None:
    now, is_notice = timezone.now(), delivery.recipient_id is not None
    if delivery.log and delivery.log[-1]["error"] == NO_ANSWER:
        delivery.log[-1] |= {"status": answer.status, "error": answer.error}
    if answer.outcome == Outcome.DELIVERED:
        delivery.state, delivery.failing_since = State.DELIVERED, None
        return
    delivery.failing_since, delivery.attempted_at = delivery.failing_since or now, now
    pause = FIRST_PAUSE * 2 ** min(delivery.attempts - 1, 10)
    if answer.outcome == Outcome.NOT_TAKEN:
        delivery.copies, spent = max(delivery.copies - 1, 0), False
    elif is_notice:
        spent = delivery.copies >= MOST_COPIES
        if answer.outcome == Outcome.LOST:
            pause = _FIRST_PAUSE_AFTER_LOSS * 4 ** (delivery.copies - 1)
    else:
        refusals = sum((one["status"], one["error"]) == (answer.status, answer.error) for one in delivery.log)
        spent = delivery.copies >= MOST_WEBHOOK_COPIES or (
            answer.outcome == Outcome.REFUSED and refusals >= MOST_COPIES
        )
    delivery.due_at = now + min(pause, LONGEST_PAUSE)
    if delivery.state == State.PENDING and (spent or now - delivery.created_at > PATIENCE):
        delivery.state = State.FAILED
        logger.warning("delivery %s was given up: %s", delivery.pk, answer.error)


def _note(delivery: Outgoing, error: str) -> None:
    delivery.attempted_at = now = timezone.now()
    delivery.log = [*delivery.log, {"time": now.isoformat(), "status": None, "error": error}][-_LOGGED_ATTEMPTS:]
