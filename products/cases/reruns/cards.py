"""A re-run's rehearsals side by side, with only the offices and places that one person may see."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from products.alerts.models import Colour, VersionKind
from products.cases.models import RerunRehearsal
from products.cases.page.timeline import Bar, TimeAxis
from products.cases.reruns.outcome import Outcome, StoredMessage
from products.common.access import Action, Person, allowed_ids
from products.common.language import localize
from products.common.web.svg import Mark
from products.network.models import Office
from products.rehearsals import report
from products.rehearsals.card import Row, Tally
from products.watched.models import WatchedPlace
from radar.scores.swath import MOVED_MIN
from radar.text import Text

_MARGIN = timedelta(minutes=MOVED_MIN)  # the swath reaches so far beyond the volumes
_WIDTH = 1000  # of a timeline's bars, which stretch with the page. Marks and ticks keep their size, so their x is in %


class Line(NamedTuple):
    """Of a message."""

    message: StoredMessage
    words: str  # its action and its signal


@dataclass(frozen=True)
class Side:
    """One office or place in one rehearsal."""

    label: str
    tally: Tally
    lines: list[Line]
    bars: list[Bar]
    marks: list[Mark]

    @property
    def figures(self) -> list[str]:
        return report.figures(self.tally)


@dataclass(frozen=True)
class Addressee:
    name: str
    sides: list[Side]
    hail: list[Bar]

    @property
    def differs(self) -> bool:
        return self.sides[0].figures != self.sides[-1].figures

    @property
    def is_told(self) -> bool:
        return any(side.lines for side in self.sides)


class Cards:
    """A rehearsed message was never issued, so it is as private as a draft."""

    headings, key = report.HEADINGS, report.KEY

    def __init__(self, rehearsal: RerunRehearsal, person: Person) -> None:
        self.outcomes = [Outcome.from_json(data) for data in (rehearsal.present, rehearsal.other) if data]
        self.labels = [pgettext("rehearsal", "Present"), _("Re-run")][: len(self.outcomes)]
        self.made_at, self.person, card = rehearsal.created_at, person, self.outcomes[0].card
        self.title = report.title(card)
        self._axis = TimeAxis(card.since - _MARGIN, card.until + _MARGIN, (0, _WIDTH))
        self._messages: dict[tuple[int, str, int | None], list[StoredMessage]] = defaultdict(list)
        for number, outcome in enumerate(self.outcomes):
            for message in outcome.messages:
                self._messages[number, message.to, message.key].append(message)
        self.offices = self._addressees("office", Office, [one.card.offices for one in self.outcomes])
        self.places = self._addressees("place", WatchedPlace, [one.card.places for one in self.outcomes])

    def _addressees(self, to: str, model: type[Model], cards: Sequence[Sequence[Row]]) -> list[Addressee]:
        rows = {row.key: row for card in cards for row in card}  # hail is the same in each card
        allowed: set[int | None] = {*allowed_ids(model, filter(None, rows), self.person, Action.READ_PRIVATE)}
        if self.person.unlimited:
            allowed.add(None)  # the warnings of no office
        names = (
            {pk: str(one) for pk, one in Office.objects.defer("geometry").in_bulk(allowed).items()}
            if to == "office"
            else {}
        )
        anywhere = self.outcomes[0].card.hail or []  # for the warnings of no office
        by_key = [{row.key: row for row in card} for card in cards]
        return [
            Addressee(
                names.get(key) or row.name or localize(report.NO_OFFICE),
                [
                    self._side(number, own.get(key), self._messages[number, to, key])
                    for number, own in enumerate(by_key)
                ],
                [
                    self._axis.bar(*spell, "seen-hail", _("The radar saw hail"))
                    for spell in (row.hail if key else anywhere)
                ],
            )
            for key, row in rows.items()
            if key in allowed
        ]

    def _side(self, number: int, row: Row | None, messages: Sequence[StoredMessage]) -> Side:
        """A card has no row where there was neither a message nor hail."""
        actions = {**dict(VersionKind.choices), "coming": _("hail is coming"), "passed": _("the threat has passed")}
        colours = dict(Colour.choices)
        lines = [
            Line(one, f"{actions.get(one.action, one.action)} {colours.get(one.signal, '')}".strip())
            for one in messages
        ]
        bars = [
            self._axis.bar(since, until, f"signal-{signal}", str(label))
            for signal, label in Colour.choices  # the highest comes last, so it shows where warnings overlap
            for since, until, stood in (row.stood if row else ())
            if stood == signal
        ]
        marks = [
            Mark(_percent(self._axis.x(one.time)), 0, f"{timezone.localtime(one.time):%H:%M} {words}", one.action)
            for one, words in lines
        ]
        return Side(self.labels[number], row.tally if row else Tally(), lines, bars, marks)

    def sums(self) -> list[Addressee]:
        """Of the rows that are shown, so that a hidden row cannot be worked out from them."""
        return [
            Addressee(
                localize(name),
                [
                    Side(label, Tally.total(one.sides[number].tally for one in rows), [], [], [])
                    for number, label in enumerate(self.labels)
                ],
                [],
            )
            for name, rows in ((report.ALL_OFFICES, self.offices), (report.ALL_PLACES, self.places))
            if rows
        ]

    def ticks(self) -> list[Mark]:
        return [replace(tick, x=_percent(tick.x)) for tick in self._axis.ticks()]

    def told_places(self) -> list[Addressee]:
        return [place for place in self.places if place.is_told]

    def totals(self) -> list[tuple[Text, list[str]]]:
        cards = [dict(report.totals(one.card)) for one in self.outcomes]
        return [(label, [card.get(label, "–") for card in cards]) for label in cards[0] | cards[-1]]

    def signals(self) -> list[tuple[str, object]]:
        """Those that the timelines show."""
        used = {bar.kind for office in self.offices for side in office.sides for bar in side.bars}
        return [(f"signal-{colour}", label) for colour, label in Colour.choices if f"signal-{colour}" in used]

    def actions(self) -> list[tuple[str, object]]:
        return [(kind.value, kind.label) for kind in (VersionKind.ISSUE, VersionKind.UPDATE, VersionKind.CANCEL)]


def _percent(x: float) -> float:
    return round(100 * x / _WIDTH, 2)
