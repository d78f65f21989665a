"""Makes all attempts, to webhooks and recipients alike.

One loop has the database. In each round it stores the answers that have come and the attempts that are due, and then
gives each of those a thread. So a receiver that hangs holds one sleeping thread and one socket, and nothing that
another receiver needs. What waits is in the database, never in the broker.
"""

import resource
import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from django.db import transaction

from products.common import outward, pulses
from products.common.database.locks import hold_for_transaction
from products.notices.delivery import attempts, wire
from products.notices.delivery.attempts import Attempt, Room
from products.notices.delivery.wire import Answer, Outcome, Wire
from products.notices.models import Outgoing

MOST_AT_ONCE = 3000  # repeated attempts may take two thirds, so that there is room for receivers that work
MOST_A_ROUND = 250
_SPARE_FILES = 100
_SHORTEST_ROUND_S, _LONGEST_ROUND_S = 0.02, 0.5

# It stores the attempts that it returns, and passes over the deliveries with these keys.
Source = Callable[[Room, Collection[int]], Sequence[Attempt]]


@dataclass
class _Flight:
    deadline_s: float
    wire: Wire = field(default_factory=Wire)
    answer: Answer | None = None


class Dispatcher:
    def __init__(self, table: type[Outgoing], *sources: Source) -> None:
        self.stopping = False
        self._table, self._sources = table, sources
        self._flights: dict[int, _Flight] = {}  # by delivery. An answer stays here until it has been stored
        self._running, self._answered = threading.Lock(), threading.Event()

    def run(self) -> None:
        """Until nothing is due or in flight. If it is running already, this returns at once."""
        if not self._running.acquire(blocking=False):
            return
        try:
            while (begun := self.round()) or self._flights:
                if begun < MOST_A_ROUND:
                    time.sleep(_SHORTEST_ROUND_S)
                    self._answered.wait(_LONGEST_ROUND_S)
        finally:
            self._running.release()

    def round(self) -> int:
        """Returns the number of attempts that it began."""
        self._answered.clear()
        try:
            self._store_answers()
            due = [] if self.stopping else self._store_attempts()
        except Exception:
            pulses.beat(pulses.SENDING_FAILED)
            raise
        for attempt in due:
            self._start(attempt)
        return len(due)

    def _store_answers(self) -> None:
        now_s, answers = time.monotonic(), {}
        for pk, flight in self._flights.items():
            if answer := flight.answer or (flight.wire.cut() if now_s >= flight.deadline_s else None):
                answers[pk] = answer
        if answers:
            with transaction.atomic():
                hold_for_transaction("delivery")
                attempts.record(self._table, answers)
            self._flights = {pk: flight for pk, flight in self._flights.items() if pk not in answers}

    @transaction.atomic
    def _store_attempts(self) -> list[Attempt]:
        if outward.is_held():
            return []
        hold_for_transaction("delivery")  # other processes may send too
        due, most = list[Attempt](), _most_at_once()
        for source in self._sources:
            used = len(self._flights) + len(due)
            first, repeated = (min(max(limit - used, 0), MOST_A_ROUND) for limit in (most, 2 * most // 3))
            due += source(Room(first, repeated), list(self._flights))
        return due

    def _start(self, attempt: Attempt) -> None:
        flight = self._flights[attempt.delivery.pk] = _Flight(time.monotonic() + wire.DEADLINE_S)

        def fly() -> None:
            answer = flight.wire.run(attempt.send)
            # After the deadline the wire may have been cut, which looks like the end of an answer.
            flight.answer = answer if time.monotonic() < flight.deadline_s else flight.wire.cut()
            self._answered.set()

        try:
            threading.Thread(target=fly, daemon=True).start()
        except RuntimeError:
            flight.answer = Answer(Outcome.NOT_TAKEN, "this machine allows no more threads")


def _most_at_once() -> int:
    """Each attempt needs a socket, and many systems allow only 1,024 files unless a process asks for more."""
    files, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= files < (wanted := MOST_AT_ONCE + _SPARE_FILES):
        files = wanted if most_files == resource.RLIM_INFINITY else min(wanted, most_files)
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, most_files))
        return files - _SPARE_FILES
    return MOST_AT_ONCE
