"""Which warning takes which storms."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import shapely

from products.alerts.decisions.evidence import StormSnapshot, Threat, rank, storms_in
from products.alerts.decisions.paths import running_together
from products.alerts.decisions.shapes import to_shapely
from products.alerts.lifecycle.history import OPEN, Standing
from products.alerts.models import Alert, State, Version, VersionKind


@dataclass(eq=False)
class Candidate:
    """A warning as it stands at one time."""

    alert: Alert
    versions: list[Version]
    time: datetime  # that a new version would have
    standing: Standing | None  # None before its first version

    @property
    def last_draft(self) -> Version | None:
        drafts = (one for one in reversed(self.versions) if one.kind == VersionKind.DRAFT and one.time <= self.time)
        return next(drafts, None)

    @property
    def storms(self) -> list[StormSnapshot]:
        """Those that it last followed."""
        last = self.last_draft or (self.standing and self.standing.current)
        return storms_in(last.evidence) if last else []

    @property
    def is_open(self) -> bool:
        return self.standing is not None and self.standing.state in OPEN

    @property
    def is_issued(self) -> bool:
        return self.standing is not None and self.standing.state == State.ISSUED

    @property
    def seniority(self) -> tuple[object, ...]:
        """What people have been told comes first, then a forecaster's work, then the oldest."""
        untouched = not self.standing or self.standing.current.kind == VersionKind.DRAFT
        return not self.is_issued, untouched, self.versions[0].time if self.versions else self.time, self.alert.pk

    def follows(self, threat: Threat) -> bool:
        """By tracks too, so that it goes on through a split or a merger."""
        ids, tracks = self._followed
        return threat.id in ids or not tracks.isdisjoint(threat.tracks)

    @cached_property
    def _followed(self) -> tuple[set[int | None], set[int]]:
        return {one["id"] for one in self.storms}, {track for one in self.storms for track in one["tracks"]}

    def knows(self, threat: Threat) -> bool:
        return threat.id in self.alert.storms or bool(threat.tracks & set(self.alert.tracks))

    def covers(self, threat: Threat) -> bool:
        return bool(self._area and shapely.contains_xy(self._area, *threat.storm.place))

    @cached_property
    def _area(self) -> shapely.Geometry | None:
        return to_shapely(self.standing.current.geometry) if self.standing and self.is_open else None

    @property
    def is_drawn(self) -> bool:
        return self.is_open and self.standing is not None and "geometry" in self.standing.current.by_hand


Match = tuple[list[Threat], Candidate | None]


def match_for_office(threats: Sequence[Threat], candidates: Sequence[Candidate]) -> list[Match]:
    """An office has one warning at a time, for all its storms."""
    candidates = sorted(candidates, key=lambda one: one.seniority)
    if not (taken := _worth_warning(threats, candidates)):
        return []
    return [(taken, next((one for one in candidates if one.is_open), None) or _not_open(taken, candidates))]


def match_by_paths(threats: Sequence[Threat], candidates: Sequence[Candidate]) -> list[Match]:
    """A drawn warning takes the storms inside it. Of the others, those whose paths run together share one."""
    candidates = sorted(candidates, key=lambda one: one.seniority)
    left = _worth_warning(threats, candidates)
    matches: list[Match] = []
    free = [one for one in candidates if not one.is_drawn]
    for drawn in (one for one in candidates if one.is_drawn):
        told = [one for one in free if one.is_issued and not drawn.is_issued]
        own = [t for t in left if (drawn.covers(t) or drawn.follows(t)) and not any(one.follows(t) for one in told)]
        if own:
            matches.append((own, drawn))
            left = [threat for threat in left if threat not in own]
    followed = {one: {threat.id for threat in left if one.follows(threat)} for one in free if one.is_open}
    groups = running_together(left, list(followed.values()))
    for group in sorted(groups, key=lambda own: (-_rank(own), -len(own))):  # in a split, the worse part keeps it
        ids = {threat.id for threat in group}
        fits = [one for one in free if not ids.isdisjoint(followed.get(one, ()))]
        # One whose storm has paused goes on with what comes up inside it.
        fits += [one for one in free if not followed.get(one) and any(map(one.covers, group))]
        chosen = fits[0] if fits else _not_open(group, free)
        if chosen:
            free.remove(chosen)
        matches.append((group, chosen))
    return matches


def _worth_warning(threats: Sequence[Threat], candidates: Sequence[Candidate]) -> list[Threat]:
    """A storm that is not current starts nothing, but stays in the warning that it has."""
    return [t for t in threats if t.current or any(one.is_open and one.follows(t) for one in candidates)]


def _not_open(group: Sequence[Threat], candidates: Sequence[Candidate]) -> Candidate | None:
    """A dismissed or cancelled warning keeps its own storms, which would otherwise come straight back as a new one."""
    for one in candidates:
        if one.standing is None:  # volumes came out of order
            takes = any(map(one.knows, group))
        elif one.standing.state == State.CANCELLED:
            # One that ended with its storm turned nothing down.
            before = [v for v in one.versions if v.kind == VersionKind.DRAFT and v.time <= one.standing.ends]
            over = bool(before) and before[-1].says_over
            takes = not over and all(map(one.knows, group)) and _rank(group) <= one.standing.turned_down
        else:
            takes = one.standing.state == State.DISMISSED and all(map(one.knows, group))
        if takes:
            return one
    return None


def _rank(group: Sequence[Threat]) -> int:
    return max(rank(threat.storm.level) for threat in group)
