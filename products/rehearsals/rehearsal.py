"""A whole rehearsal against the installation: the messages, and their score card."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import shapely

from products.rehearsals.card import Card, score
from products.rehearsals.day import USUAL_DELAY, Arrived, play
from products.rehearsals.installation import ground_reports, load_cast
from products.rehearsals.messages import Message
from products.rehearsals.swath import Swath

_REPORTS_AFTER = timedelta(minutes=30)  # the last volume's warnings still stand then


class Rehearsal:
    def __init__(
        self,
        volumes: Sequence[Arrived],
        delay: timedelta = USUAL_DELAY,
        settings: Mapping[str, Any] | None = None,
        area: shapely.Geometry | None = None,
        balance: str | None = None,
    ) -> None:
        """The volumes are in order of time, and all real or all simulated. `settings` replace the warning settings.

        With an `area`, every storm is still played, but only the warnings, places, hail and reports there count.
        With a `balance`, every office and place takes that one in place of its own.
        """
        self._looks, self._delay, self._area = [one.look for one in volumes], delay, area
        self.balance = balance
        cast = load_cast(self._looks[0].scan.simulated, settings)
        cast = cast.with_balance(balance) if balance else cast
        self._cast = replace(cast, spots=[spot for spot in cast.spots if self._counts(spot.place)])
        messages = list(play(volumes, self._cast, delay))
        self.messages = _concerning(area, messages) if area else messages

    def _counts(self, place: tuple[float, float]) -> bool:
        return self._area is None or self._area.intersects(shapely.Point(place))

    def card(self, truth: "Rehearsal | None" = None) -> Card:
        """With `truth`, it is scored against the hail of that rehearsal, so that the two can be compared."""
        looks, cast, area = self._looks, self._cast, self._area
        since, until = looks[0].scan.time, looks[-1].scan.time + self._delay
        reports = ground_reports({look.place for look in looks}, since, until + _REPORTS_AFTER, cast.simulated)
        reports = [one for one in reports if self._counts(one.place)]
        swath = Swath((truth or self)._looks)
        if area:
            swath.cut_to(area)
        card = score(self.messages, swath, cast, reports, Card(since, until, len(looks), cast.simulated), area)
        return replace(card, duty_messages=None) if area else card


def _concerning(area: shapely.Geometry, messages: Sequence[Message]) -> list[Message]:
    """A warning that ever touched the area is kept whole. The duty desk's messages have no place, so they go."""
    touching = {one.warning for one in messages if one.said and area.intersects(one.said.geometry)}
    return [one for one in messages if one.to == "place" or one.warning in touching]
