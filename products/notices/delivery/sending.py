"""Makes the messages for recipients. Each addressee has a line of its own, with one message on it at a time.

A message is made anew for each attempt, from the notices that wait, the most urgent first.
The `table` of messages belongs to an app above this one, so the caller hands it in.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from copy import copy
from datetime import datetime, timedelta
from functools import partial

from django.db.models import Exists, Min, OuterRef, Q, QuerySet
from django.utils import timezone

from products.common.database.bulk import save_all
from products.notices.delivery import attempts
from products.notices.delivery.attempts import Attempt, Room
from products.notices.delivery.joining import message_of
from products.notices.models import Notice, Outgoing, Recipient
from products.notices.services import service_at
from products.notices.services.base import Message, Service
from radar.text import InputError

SPACING = timedelta(seconds=3.2)  # a group's robot takes 20 messages a minute
_TOO_OLD = "dropped: too old to help"
_NOT_ADDRESSED = "dropped: the recipient's addressees have changed"
_RESENT_FOR = timedelta(minutes=20)
_Line = tuple[int, str]  # a recipient's key, and one of its addressees


def next_attempts(table: type[Outgoing], room: Room, in_flight: Collection[int]) -> list[Attempt]:
    _address_notices()
    lines = _due_lines(table, room, in_flight)
    if not lines:
        return []
    recipients = Recipient.objects.in_bulk({pk for pk, _ in lines})
    carriers = [one.pk for one in lines.values() if one]
    waiting = Notice.objects.filter(Q(delivery_id__in=carriers) | _is_unsent() & Q(recipient__in=recipients))
    notices = defaultdict(list)
    for notice in waiting.order_by("urgency", "pk"):
        notices[notice.recipient_id, notice.addressee or ""].append(notice)
    batch = _Batch(table)
    for (pk, addressee), delivery in lines.items():
        batch.add(recipients[pk], addressee, delivery, notices[pk, addressee])
    return batch.store()


def _is_unsent() -> Q:
    return Q(delivery_id=None, due_at__lte=timezone.now())


def _unsent() -> QuerySet[Notice]:
    return Notice.objects.filter(_is_unsent(), recipient__active=True)


def _address_notices() -> None:
    """Gives each addressee of a recipient its own copy of a new notice."""
    new, copies = list(_unsent().filter(addressee=None).select_related("recipient").order_by("pk")), []
    for notice in new:
        try:
            notice.addressee, *others = service_at(notice.recipient.url).addressees
        except InputError:  # the log tells of that when its turn comes
            notice.addressee, others = "", []
        for addressee in others:
            copies.append(other := copy(notice))
            other.pk, other.addressee, other.is_copy = None, addressee, True
    save_all(new, replacing=True)
    save_all(copies)


def _due_lines(table: type[Outgoing], room: Room, in_flight: Collection[int]) -> dict[_Line, Outgoing | None]:
    """Each with the delivery that waits on it, if there is one."""
    now = timezone.now()
    on_line = table.objects.filter(recipient=OuterRef("recipient"), addressee=OuterRef("addressee"))
    resting = Exists(on_line.filter(attempted_at__gt=now - SPACING, attempted_at__lte=now))
    taken = Exists(on_line.filter(state=Outgoing.State.PENDING))
    free = _unsent().filter(~resting, ~taken, addressee__isnull=False).values_list("recipient", "addressee")
    first = free.annotate(most_urgent=Min("urgency"), oldest=Min("pk")).order_by("most_urgent", "oldest")[: room.first]
    lines: dict[_Line, Outgoing | None] = {(pk, addressee): None for pk, addressee, *_ in first}
    again = attempts.due(table, "recipient_id", "addressee").filter(~resting, recipient__active=True)
    for delivery in again.exclude(pk__in=in_flight)[: min(room.repeated, room.first - len(lines))]:
        lines[delivery.recipient_id or 0, delivery.addressee] = delivery
    return lines


class _Batch:
    """The changes of one round, which are stored in a few statements."""

    def __init__(self, table: type[Outgoing]) -> None:
        self._table, self._attempts = table, list[Attempt]()
        self._carried: list[tuple[Outgoing, Sequence[Notice]]] = []
        self._left: list[Notice] = []

    def add(self, recipient: Recipient, addressee: str, delivery: Outgoing | None, notices: list[Notice]) -> None:
        """One line, with the delivery and the notices that wait on it."""
        is_resent = delivery is not None and not any(one.delivery_id for one in notices)  # by an admin
        delivery = delivery or self._table(addressee=addressee)
        delivery.recipient = recipient
        try:
            service = service_at(recipient.url)
        except InputError:
            self._drop(delivery, notices, "dropped: the address cannot be used")
            return
        # An earlier release's message has no addressee, and goes to them all once more.
        if addressee not in service.addressees and (addressee or not service.takes_all_at_once):
            self._drop(delivery, notices, _NOT_ADDRESSED)
        elif not is_resent:
            self._compose(service, recipient, delivery, notices)
        elif why := _why_not(delivery.created_at + _RESENT_FOR, delivery.copies):
            self._drop(delivery, [], why)
        else:
            self._begin(service, delivery, [])

    def _compose(self, service: Service, recipient: Recipient, delivery: Outgoing, notices: list[Notice]) -> None:
        by_fate = defaultdict(list)
        for notice in notices:
            by_fate[_why_not(notice.expires_at, notice.copies) or service.why_not(notice)].append(notice)
        fresh = by_fate.pop("", [])
        for number, (why, dropped) in enumerate(by_fate.items()):
            own = self._table(recipient=recipient, addressee=delivery.addressee) if fresh or number else delivery
            self._drop(own, dropped, why)
        if not fresh:
            return
        if message := service.alone(fresh[0]):
            text, count, delivery.short = message.text, 1, message.short
        else:
            text, count = message_of(fresh, recipient.most_characters)
        _fill(delivery, text, count)
        delivery.copies = min(one.copies for one in fresh[:count])
        self._left += [one for one in fresh[count:] if one.delivery_id]
        self._begin(service, delivery, fresh[:count])

    def _begin(self, service: Service, delivery: Outgoing, notices: Sequence[Notice]) -> None:
        attempts.begin(delivery)
        for notice in notices:
            notice.copies += 1
        self._carried.append((delivery, notices))
        message = Message(delivery.body, delivery.short)
        self._attempts.append(Attempt(delivery, partial(service.send, addressee=delivery.addressee, message=message)))

    def store(self) -> list[Attempt]:
        attempts.store([delivery for delivery, _ in self._carried])
        changed = list(self._left)
        for notice in self._left:
            notice.delivery_id = None
        for delivery, notices in self._carried:
            changed += notices
            for notice in notices:
                notice.delivery_id = delivery.pk
        save_all(changed, replacing=True)
        return self._attempts

    def _drop(self, delivery: Outgoing, notices: Sequence[Notice], why: str) -> None:
        if notices:
            _fill(delivery, "\n\n".join(one.text for one in notices), len(notices))
        attempts.give_up(delivery, why)
        self._carried.append((delivery, notices))


def _why_not(expires_at: datetime, copies: int) -> str:
    if expires_at <= timezone.now():
        return _TOO_OLD
    return attempts.TOO_OFTEN if copies >= attempts.MOST_COPIES else ""


def _fill(delivery: Outgoing, text: str, count: int) -> None:
    more = f" (+{count - 1})" if count > 1 else ""
    delivery.body, delivery.summary, delivery.media_type = text, text.partition("\n")[0][:80] + more, "text/plain"
