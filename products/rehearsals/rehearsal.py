"""A whole rehearsal against the installation: the messages, and their score card."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from products.rehearsals.card import Card, score
from products.rehearsals.day import USUAL_DELAY, Arrived, play
from products.rehearsals.installation import ground_reports, load_cast
from products.rehearsals.swath import Swath

_REPORTS_AFTER = timedelta(minutes=30)  # the last volume's warnings still stand then


class Rehearsal:
    def __init__(
        self, volumes: Sequence[Arrived], delay: timedelta = USUAL_DELAY, settings: Mapping[str, Any] | None = None
    ) -> None:
        """The volumes are in order of time, and all real or all simulated. `settings` replace the warning settings."""
        self._looks, self._delay = [one.look for one in volumes], delay
        self._cast = load_cast(self._looks[0].scan.simulated, settings)
        self.messages = list(play(volumes, self._cast, delay))

    def card(self) -> Card:
        looks, cast = self._looks, self._cast
        since, until = looks[0].scan.time, looks[-1].scan.time + self._delay
        reports = ground_reports({look.place for look in looks}, since, until + _REPORTS_AFTER, cast.simulated)
        return score(self.messages, Swath(looks), cast, reports, Card(since, until, len(looks), cast.simulated))
