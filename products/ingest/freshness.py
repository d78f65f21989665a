"""How fresh one radar's data is. It needs no database and no clock, so a rehearsal can ask too."""

from dataclasses import dataclass
from datetime import datetime, timedelta

# A radar whose newest volume began longer ago than this has missed a scan or two, or its files come late.
QUIET_AFTER = timedelta(minutes=20)
_STILL_SENDING = timedelta(minutes=12)


@dataclass(frozen=True)
class Freshness:
    newest: datetime | None  # when its newest volume began
    received_at: datetime | None  # and when that came
    now: datetime

    @property
    def age_s(self) -> float | None:
        return (self.now - self.newest).total_seconds() if self.newest else None

    @property
    def sending(self) -> bool:
        return bool(self.received_at and self.now - self.received_at < _STILL_SENDING)

    @property
    def current(self) -> bool:
        return bool(self.newest and self.now - self.newest <= QUIET_AFTER)
