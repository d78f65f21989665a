"""The storms of any number of radars, in memory. The server keeps the same in its database."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count

from radar.judge.level import Level
from radar.storms.following import advance, merged_away
from radar.storms.storm import STORM_LIFE, Storm
from radar.storms.views import RANKS, Look


@dataclass(frozen=True)
class Life:
    """A storm as it last stood, with what it has gathered since it began."""

    storm: Storm
    sites: tuple[str, ...] = ()
    tracks: tuple[int, ...] = ()
    parents: tuple[int, ...] = ()
    highest_level: Level = "unknown"
    merged_into: int | None = None

    @property
    def ended(self) -> datetime | None:
        return self.storm.time if self.storm.ended or self.merged_into else None

    def after(self, storm: Storm, site: str, tracks: Sequence[int], parents: Sequence[int]) -> "Life":
        return Life(
            storm=storm,
            sites=tuple(sorted({*self.sites, *([site] if tracks else [])})),
            tracks=tuple(sorted({*self.tracks, *tracks})),
            parents=tuple(sorted({*self.parents, *parents})),
            highest_level=max(self.highest_level, storm.level, key=RANKS.__getitem__),
        )


class Network:
    """Simulated storms never meet real ones."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._live: dict[bool, dict[int, Life]] = defaultdict(dict)

    def follow(self, look: Look) -> tuple[dict[int, Life], dict[int, int]]:
        """The storms that the volume changed, by id; and the storm of each of its tracks."""
        live, now = self._live[look.scan.simulated], look.scan.time
        changes = advance({key: life.storm for key, life in live.items()}, look)
        changed, owners = {}, dict[int, int]()
        for change in changes:
            key = change.former or next(self._numbers)
            changed[key] = live.get(key, Life(change.storm)).after(
                change.storm, look.site, change.tracks, change.parents
            )
            owners |= dict.fromkeys(change.tracks, key)
        for key, heir in merged_away(changes).items():
            changed[key] = replace(live[key], storm=live[key].storm.at(now), merged_into=heir)
        live |= changed
        for key in [key for key, life in live.items() if life.ended or now - life.storm.time > STORM_LIFE]:
            del live[key]
        return changed, owners
