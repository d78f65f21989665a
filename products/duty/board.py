"""All that the duty desk shows at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils import timezone

from products.alerts.decisions.storms import rank
from products.alerts.lifecycle.history import Due, update_due
from products.alerts.models import Alert, Colour, Mode, State
from products.common.access import Action, Person, allowed_ids
from products.common.language import pick
from products.duty.faults import faults_for
from products.duty.sight import sight_of
from products.duty.threats import PlaceInPath, threats_for
from products.duty.waiting import Waiting, open_warnings, waiting_for
from products.notices.models import Call, Contact
from products.reports.desk import desk_reports

_TIMELINE = timedelta(hours=1)
_MOST_STORMS, _MOST_PLACES = 6, 12


class CallRow(NamedTuple):
    contact: Contact
    reached: Call | None
    missed: Call | None  # the last attempt that nobody answered


@dataclass(frozen=True)
class WarningCard:
    alert: Alert
    may_act: bool
    due: Due | None
    waiting: Waiting | None
    calls: list[CallRow] | None  # None unless a red signal has been issued

    @property
    def area(self) -> str:
        assert self.alert.current
        return pick(self.alert.current.area, self.alert.current.area_zh)

    @property
    def to_call(self) -> int:
        return sum(not row.reached for row in self.calls or ())

    @property
    def step(self) -> str:
        """What is to be done next."""
        if not self.may_act:
            return "watch"
        if self.alert.state == State.DRAFT:
            return "issue"
        if self.due:
            return "lift" if self.due == Due.END else "update"
        return "call" if self.to_call else "watch"


def board_of(person: Person) -> dict[str, Any]:
    now, sight, threats, reports = timezone.now(), sight_of(person), threats_for(person), desk_reports(person)
    waiting = {one.key: one for one in waiting_for(person, reports)}
    cards, faults = _cards(person, waiting), faults_for(person, sight)
    told = [(one, waiting.get(f"report={one.report.pk}")) for one in reports]
    to_do, to_confirm = [one for one in cards if one.step != "watch"], [one for one in told if one[0].to_confirm]
    if to_do or to_confirm:
        state = "act"
    elif not sight.good:
        state = "blind"
    elif cards or reports or threats.storms or threats.watched:
        state = "watch"
    else:
        doubtful = not sight.covers or threats.unjudged or any(one.blinds for one in faults)
        state = "partial" if doubtful else "calm"
    scans = sum(int(one.newest.timestamp()) for one in sight.good if one.newest)
    return {
        "now": now,
        "office": person.office,
        "state": state,
        "sight": sight,
        "age_s": max((now - sight.newest).total_seconds(), 0) if sight.newest else None,
        "picture_version": f"{scans}-{sum(one.alert.revision for one in cards)}",
        "count": len(to_do) + len(to_confirm),
        "to_do": to_do,
        "to_confirm": to_confirm,
        "in_force": [one for one in cards if one.step == "watch"],
        "on_the_ground": [one for one in told if not one[0].to_confirm],
        "faults": faults,
        "unjudged": threats.unjudged,
        "storms": threats.storms[:_MOST_STORMS],
        "more_storms": len(threats.storms[_MOST_STORMS:]),
        "towns": _timeline(threats.places, now),
        "watched": _timeline(threats.watched, now),
    }


def _cards(person: Person, waiting: dict[str, Waiting]) -> list[WarningCard]:
    alerts = list(open_warnings(person, Action.READ_PRIVATE))
    own = allowed_ids(Alert, [one.pk for one in alerts], person, Action.CHANGE) if alerts else set()
    red = Alert.objects.filter(pk__in=own, versions__number__isnull=False, versions__signal=Colour.RED)
    called = set(red.values_list("pk", flat=True))
    cards = [
        WarningCard(
            one,
            one.pk in own,
            update_due(one),
            waiting.get(f"warning={one.pk}"),
            _calls(one) if one.pk in called else None,
        )
        for one in alerts
    ]
    return sorted(cards, key=lambda one: (one.alert.mode != Mode.ACTUAL, -rank(one.alert.level)))


def _calls(alert: Alert) -> list[CallRow]:
    last = {(one.contact_id, one.reached): one for one in alert.calls.order_by("time")}
    contacts = Contact.objects.filter(Q(office=None) | Q(office=alert.office_id))
    return [CallRow(one, last.get((one.pk, True)), last.get((one.pk, False))) for one in contacts]


def _timeline(places: Sequence[PlaceInPath], now: datetime) -> dict[str, Any]:
    """The soonest places, each with the start and the length of its bar in per cent of the next hour."""

    def bar(place: PlaceInPath) -> tuple[int, int] | None:
        if not place.earliest:
            return None
        ends = (place.earliest, place.latest or place.earliest)
        start, end = (min(max(round(100 * ((time - now) / _TIMELINE)), 0), 97) for time in ends)
        return start, max(end - start, 3)

    return {"rows": [(one, bar(one)) for one in places[:_MOST_PLACES]], "more": len(places[_MOST_PLACES:])}
