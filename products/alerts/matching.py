"""Which warning a hail cell belongs to, so that a storm keeps one whichever radars see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.contrib.gis.geos import MultiPoint, Point
from django.db.models import Exists, OuterRef, Q

from products.alerts.evidence import CellSnapshot, rank, seen_at, storm_of
from products.alerts.models import Alert, Kind, Mode, Policy, State, Version
from products.alerts.shapes import distance_km, position
from products.alerts.standing import clock, histories, standing
from products.ingest.models import LIVE_AGE

_SAME_STORM_KM = 10
_KNOWN_TRACK_KM = 15  # once joined, two radars' views of a storm may drift further apart
_NEAR_DEG = 0.5
_LONGEST_LIFE = timedelta(days=1)


@dataclass
class Candidate:
    alert: Alert
    versions: list[Version]

    def drafts(self, until: datetime) -> list[Version]:
        return [version for version in self.versions if version.kind == Kind.DRAFT and version.time <= until]

    def time_for(self, storm: CellSnapshot) -> datetime:
        """The time that a draft from this cell would have."""
        return clock(self.versions) if self.alert.mode == Mode.ACTUAL else seen_at(storm)


def candidates(storms: Sequence[CellSnapshot], mode: str, simulated: bool, policy: Policy) -> list[Candidate]:
    """The warnings near one volume's cells, in place and time."""
    time, hold = seen_at(storms[0]), timedelta(minutes=policy.hold_min)
    points = MultiPoint([_point(storm) for storm in storms], srid=4326)
    near = Version.objects.filter(alert=OuterRef("pk"), geometry__dwithin=(points, _NEAR_DEG))
    alerts = list(
        Alert.objects.filter(
            Q(ends__gte=time - hold) | Q(last_seen__gte=time - hold),
            Q(tracks__overlap=[storm["track"] for storm in storms]) | Exists(near),
            time__range=(time - _LONGEST_LIFE, time + hold + LIVE_AGE),
            mode=mode,
            simulated=simulated,
        )
    )
    versions = histories(alerts)
    return [Candidate(alert, versions[alert.pk]) for alert in alerts]


def match(storms: Sequence[CellSnapshot], among: Sequence[Candidate], policy: Policy) -> list[Candidate | None]:
    """A warning or None for each cell of one volume. Two cells that one radar tells apart never share one."""
    pairs = [
        (fit, candidate.alert.pk, index, candidate)
        for index, storm in enumerate(storms)
        for candidate in among
        if _takes(candidate, storm, policy) and (fit := _fit(candidate, storm, policy))
    ]
    matches: list[Candidate | None] = [None] * len(storms)
    for *_, index, candidate in sorted(pairs, key=lambda pair: pair[:3]):
        if matches[index] is None and candidate not in matches:
            matches[index] = candidate
    return matches


def was_drafted(storm: CellSnapshot, among: Sequence[Candidate], policy: Policy) -> bool:
    """Whether one of these warnings was already following the storm when this cell was seen."""
    for candidate in among:
        drafts = (storm_of(version) for version in candidate.versions if version.kind == Kind.DRAFT)
        earlier = [seen for seen in drafts if seen_at(seen) <= seen_at(storm)]
        if earlier and _apart_km(earlier[-1], storm, candidate.alert, policy) is not None:
            return True
    return False


def _takes(candidate: Candidate, storm: CellSnapshot, policy: Policy) -> bool:
    """A dismissed or cancelled warning still takes its storm, which would otherwise come straight back as a new one."""
    if candidate.alert.state == State.EXPIRED:
        return False
    found = standing(candidate.versions, policy, candidate.time_for(storm))
    if found and found.state == State.CANCELLED:
        return rank(storm["level"]) <= found.turned_down
    return not found or found.state != State.EXPIRED


def _fit(candidate: Candidate, storm: CellSnapshot, policy: Policy) -> tuple[int, bool, float] | None:
    """Sorts the best first. None where this is another storm."""
    alert, time = candidate.alert, candidate.time_for(storm)
    known, closed = storm["track"] in alert.tracks, alert.state == State.CANCELLED
    earlier = candidate.drafts(time)
    if earlier and (apart_km := _apart_km(storm_of(earlier[-1]), storm, alert, policy)) is not None:
        return 0 if known else 1, closed, apart_km
    found = standing(candidate.versions, policy, time)
    if found and not (earlier and _recent(storm_of(earlier[-1]), storm, policy)):
        # Drawn by hand, or issued for a storm that has since paused: it is this cell's if it covers it.
        covered = found.ends > time and found.current.geometry.contains(_point(storm))
        return (2, not known, 0) if covered else None
    if not found:  # volumes came out of order
        later = next((storm_of(version) for version in candidate.versions if version.kind == Kind.DRAFT), None)
        if known or (later and _apart_km(later, storm, alert, policy) is not None):
            return 3, not known, 0
    return None


def _apart_km(seen: CellSnapshot, storm: CellSnapshot, alert: Alert, policy: Policy) -> float | None:
    """How far a cell is from where an earlier or later sighting puts the storm. None where that is too far."""
    if not _recent(seen, storm, policy):
        return None
    if seen["track"] == storm["track"]:
        return 0
    moving, other = (storm, seen) if seen["speed_m_s"] is None else (seen, storm)
    apart_km = distance_km(position(moving, seen_at(other)), _point(other))
    return apart_km if apart_km <= (_KNOWN_TRACK_KM if storm["track"] in alert.tracks else _SAME_STORM_KM) else None


def _recent(seen: CellSnapshot, storm: CellSnapshot, policy: Policy) -> bool:
    """A live volume may be as late as `LIVE_AGE`, and is still of the same storm."""
    return -LIVE_AGE <= seen_at(storm) - seen_at(seen) <= timedelta(minutes=policy.hold_min)


def _point(storm: CellSnapshot) -> Point:
    return Point(storm["longitude"], storm["latitude"], srid=4326)
