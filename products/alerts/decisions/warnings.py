"""What deciding knows of a warning."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

import shapely

from products.alerts.decisions import shapes
from products.alerts.decisions.areas import storm_code
from products.alerts.decisions.evidence import AreaState, StormSnapshot, reports_in, seen_at, storms_in, withdrawn_in
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import OPEN, Standing, Statement, standing
from products.alerts.decisions.storms import Threat
from radar.model.clock import iso


@dataclass(frozen=True, eq=False)
class KnownWarning:
    """A warning as it stands at one time."""

    key: int | None  # None until it is stored
    issuer: Issuer
    time: datetime  # that a new statement would have
    statements: Sequence[Statement] = ()  # in order of time
    # Every storm, track and radar that it has followed.
    storms: Sequence[int] = ()
    tracks: Sequence[int] = ()
    sites: Sequence[str] = ()
    owners: Mapping[int, int] = field(default_factory=dict)  # each track's storm, as the first release named no storms
    # The id and size of each report that it has cited, and that has since been rejected or corrected.
    withdrawn: Set[tuple[int | None, float | None]] = frozenset()

    def after(self, statement: Statement, threats: Sequence[Threat] = ()) -> "KnownWarning":
        views = [view for threat in threats for view in threat.storm.views]
        near_reports = {hail.site for threat in threats if not threat.storm.views for hail in threat.storm.ground_hail}
        return replace(
            self,
            statements=sorted([*self.statements, statement], key=lambda one: one.time),
            storms=list(dict.fromkeys([*self.storms, *(threat.id for threat in threats)])),
            tracks=list(dict.fromkeys([*self.tracks, *(view.track for view in views)])),
            sites=sorted({*self.sites, *(view.site for view in views), *near_reports} - {""}),
        )

    @cached_property
    def standing(self) -> Standing | None:
        """None before its first statement."""
        return standing(self.statements, self.issuer.settings.hold, self.time)

    @property
    def is_open(self) -> bool:
        return self.standing is not None and self.standing.state in OPEN

    @property
    def is_issued(self) -> bool:
        return self.standing is not None and self.standing.state == "issued"

    @property
    def is_drawn(self) -> bool:
        return self.is_open and self.standing is not None and "geometry" in self.standing.current.by_hand

    @cached_property
    def last_draft(self) -> Statement | None:
        return next((one for one in reversed(self.statements) if one.kind == "draft" and one.time <= self.time), None)

    @property
    def last_word(self) -> Statement | None:
        """Its newest draft, or else what a forecaster made."""
        return self.last_draft or (self.standing.current if self.standing else None)

    @cached_property
    def last_trusted(self) -> Statement | None:
        """The same, but not what rests on a faulty radar or a false report. That must leave no trace in the next."""
        if not self.last_word or self._is_trusted(self.last_word):
            return self.last_word
        earlier = (one for one in reversed(self.statements) if one.time <= self.time and not one.says_over)
        return next((one for one in earlier if self._is_trusted(one)), None)

    def _is_trusted(self, said: Statement) -> bool:
        return not (said.is_doubted or self._withdrawn_from(said))

    def _withdrawn_from(self, said: Statement) -> list[int]:
        cited = ((one["id"], one["diameter_mm"]) for one in reports_in(said.evidence))
        return [key for key, size_mm in cited if key and (key, size_mm) in self.withdrawn]

    @cached_property
    def to_take_back(self) -> list[int]:
        """The withdrawn reports that it still cites, in what was published or what a forecaster has edited."""
        current = self.standing.current if self.standing and self.is_open else None
        return self._withdrawn_from(current) if current and current.kind != "draft" else []

    @property
    def is_outdated(self) -> bool:
        """Whether its last draft must be replaced, even if no storm has changed."""
        last = self.last_word
        if not (last and self.is_open):
            return False
        return last is not self.last_trusted or not set(self.to_take_back) <= set(withdrawn_in(last.evidence))

    @cached_property
    def cited(self) -> set[int | None]:
        """Every report that it has rested on."""
        return {one["id"] for said in self.statements for one in reports_in(said.evidence)}

    @cached_property
    def followed(self) -> list[StormSnapshot]:
        """The storms that it last followed."""
        found = storms_in(self.last_word.evidence) if self.last_word else []
        return [one if one["id"] else {**one, "id": self._owner(one["tracks"])} for one in found]

    def _owner(self, tracks: Sequence[int]) -> int | None:
        return next(filter(None, map(self.owners.get, tracks)), None)

    @cached_property
    def areas(self) -> list[AreaState]:
        """Those that have a signal. A forecaster's or an earlier release's come from its storms and ground."""
        last = self.last_trusted
        if last is None:
            return []
        if last.area_states is not None:
            return last.area_states
        time = iso(seen_at(last.evidence) if last.evidence else last.time)
        ids = [one["id"] for one in self.followed if one["id"]]
        if self.issuer.area is None:
            found = {storm_code(key): [key] for key in ids}
        else:
            covered = (code for code, shape in self.issuer.areas.items() if shapes.is_worth_warning(shape & last.area))
            found = dict.fromkeys(covered, ids)
        severe_at = time if last.level == "severe" else None
        return [
            AreaState(code=code, level=last.level, likely_at=time, severe_at=severe_at, storms=storms)
            for code, storms in found.items()
        ]

    def has_told(self, code: str) -> bool:
        """Whether people may have been told of this area's signal."""
        if not (self.standing and self.is_issued):
            return False
        told = self.standing.current.area_states
        return told is None or any(one["code"] == code for one in told)

    @cached_property
    def storm_ids(self) -> set[int]:
        """Those that it last followed, and those whose passing it still waits out."""
        own = {one["id"] for one in self.followed if one["id"]}
        return own | {key for area in self.areas for key in area["storms"]}

    @property
    def seniority(self) -> tuple[object, ...]:
        """What people have been told comes first, then a forecaster's work, then the oldest."""
        untouched = not self.standing or self.standing.current.kind == "draft"
        return not self.is_issued, untouched, self.statements[0].time if self.statements else self.time, self.key

    def follows(self, threat: Threat) -> bool:
        """By tracks and reports too, so that it goes on through a split or a merger, or once a radar sees the storm."""
        if threat.id in self.storm_ids or not self._followed_tracks.isdisjoint(threat.tracks):
            return True
        return not self.storm_ids.isdisjoint(-report for report in threat.reports)

    @cached_property
    def _followed_tracks(self) -> set[int]:
        return {track for one in self.followed for track in one["tracks"]}

    def knows(self, threat: Threat) -> bool:
        if threat.id in self.storms or not threat.tracks.isdisjoint(self.tracks):
            return True
        return not self.cited.isdisjoint(threat.reports)

    def covers(self, threat: Threat) -> bool:
        found = self.standing
        return bool(found and self.is_open and shapely.contains_xy(found.current.area, *threat.storm.place))
