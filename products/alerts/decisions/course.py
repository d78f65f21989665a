"""Brings the warnings in line with the storms at one time. The server and a rehearsal both decide here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import shapely

from products.alerts.decisions import areas, composition, shapes
from products.alerts.decisions.areas import Exposure
from products.alerts.decisions.evidence import AreaState, CellValues
from products.alerts.decisions.matches import Match, closed_warning_for, match_by_paths
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import NEAR_KM, KnownStorm, Threat, threats_of
from products.alerts.decisions.updates import reason_to_update
from products.alerts.decisions.warnings import KnownWarning
from products.common.reality import Reality


@dataclass(frozen=True)
class Situation:
    """It may leave out the storms, offices and warnings that are too far from what has changed to matter."""

    time: datetime
    reality: Reality
    changed: Set[int]  # the storms that new data, or a new judgement, has changed
    storms: Mapping[int, KnownStorm]  # with all that the warnings follow, unless they have been withdrawn
    offices: Sequence[Issuer]
    no_office: Issuer
    warnings: Sequence[KnownWarning]
    cell_values: CellValues
    has_offices: bool  # that get drafts, here or elsewhere
    auto_sites: Set[str] = frozenset()  # the radars that issue by themselves where there is no office
    site: str | None = None  # the radar whose live volume has just come
    scans: Mapping[str, datetime] = field(default_factory=dict)  # when each radar's last whole and trusted volume began

    @cached_property
    def threats(self) -> list[Threat]:
        return threats_of(self.storms.values(), self.time, self.reality, self.no_office.settings)

    def stirs(self, warning: KnownWarning | None, threats: Sequence[Threat]) -> bool:
        """Whether there is news for it."""
        if any(threat.id in self.changed for threat in threats):
            return True
        if warning is None:
            return False
        return (
            self.site in warning.sites or not self.changed.isdisjoint(warning.storm_ids) or bool(warning.to_take_back)
        )


class Decision(NamedTuple):
    warning: KnownWarning  # as it is afterwards
    added: Sequence[Statement]  # a draft, then what is published without a forecaster. Either may be missing


def decide(situation: Situation) -> list[Decision]:
    return [decision for part in parts(situation) for decision in part]


def parts(situation: Situation) -> Iterator[Iterator[Decision]]:
    """The decisions of each office, and last those outside every office. Read each part before you take the next.

    A part is worked out as it is read, so a fault in one office's part need not stop the others.
    """
    threats, own = situation.threats, defaultdict(list)
    boxes = shapely.STRtree([threat.box for threat in threats])
    for warning in sorted(situation.warnings, key=lambda one: one.seniority):
        own[warning.issuer.key].append(warning)
    in_force: list[KnownWarning] = []  # the offices' warnings, once they are decided

    def of_office(office: Issuer) -> Iterator[Decision]:
        near = [threats[index] for index in sorted(boxes.query(office.area))]
        decisions = _Round(situation, office).for_office(near, own[office.key])
        after = {one.key: one for one in (*own[office.key], *(decision.warning for decision in decisions))}
        in_force.extend(one for one in after.values() if one.is_issued)
        yield from decisions

    def of_no_office() -> Iterator[Decision]:
        yield from _Round(situation, situation.no_office, in_force).outside_offices(own[None])

    yield from map(of_office, situation.offices)
    yield of_no_office()


class _Round:
    """The decisions of one issuer."""

    def __init__(self, situation: Situation, issuer: Issuer, of_offices: Sequence[KnownWarning] = ()) -> None:
        self._situation, self._issuer, self._settings = situation, issuer, issuer.settings
        self._of_offices = of_offices

    def for_office(self, threats: Sequence[Threat], warnings: Sequence[KnownWarning]) -> list[Decision]:
        """An office has one warning at a time. If it gets no drafts any more, that one is still followed to its end."""
        situation, office = self._situation, self._issuer
        warning = next((one for one in warnings if (one.is_open if office.gets_drafts else one.is_issued)), None)
        if not (warning or office.gets_drafts) or not situation.stirs(warning, threats):
            return []
        exposures = [Exposure.of_area(code, shape, threats) for code, shape in office.areas.items()]
        if not situation.stirs(warning, [threat for one in exposures for threat in one.reaches]):
            return []
        if warning is None:
            if not (starting := [one for one in exposures if one.starts(self._settings)]):
                return []
            main = [threat for one in starting for threat in one.threats if threat is one.threats[0] or threat.reports]
            warning = closed_warning_for(main, warnings, self._level_of(starting))
        return self._follow(warning, exposures)

    def outside_offices(self, warnings: Sequence[KnownWarning]) -> list[Decision]:
        matches, situation = self._matches(warnings), self._situation
        owners = {threat.id: warning for threats, warning in matches for threat in threats}
        # Whoever gives up storms is decided with whoever takes them.
        moved = {one.id for threats, _ in matches if situation.stirs(None, threats) for one in threats}
        alone: list[Match] = [([], one) for one in warnings if one.is_open and one not in owners.values()]
        decisions = []
        for threats, warning in (*matches, *alone):
            if situation.stirs(warning, threats) or (warning and not moved.isdisjoint(warning.storm_ids)):
                heirs = {key: (known and known.merged_into) or key for key, known in self._known(warning)}
                # A storm that another warning has, or that has merged into one here, needs no quiet time.
                passed_on = {
                    key for key, heir in heirs.items() if heir in owners and (heir != key or owners[key] is not warning)
                }
                decisions += self._follow(warning, [Exposure.of_storm(one) for one in threats], passed_on)
        return decisions

    def _matches(self, warnings: Sequence[KnownWarning]) -> list[Match]:
        """A warning in force keeps its storms, even if an office has since been set up there."""
        situation, closing = self._situation, [one for one in self._of_offices if not one.issuer.gets_drafts]
        outside, own = set(), []
        for threat in situation.threats:
            followers = [one for one in warnings if one.is_open and one.follows(threat)]
            if not situation.storms[threat.id].in_office and not any(one.follows(threat) for one in closing):
                outside.add(threat)
            if threat in outside or any(one.is_issued for one in followers):
                exposure = Exposure.of_storm(threat)
                if exposure.goes_on(self._settings) if followers else exposure.starts(self._settings):
                    own.append(threat)
        matches = (
            (group if warning and warning.is_issued else [threat for threat in group if threat in outside], warning)
            for group, warning in match_by_paths(
                own, warnings, lambda group: self._level_of(map(Exposure.of_storm, group))
            )
        )
        return [match for match in matches if match[0]]

    def _known(self, warning: KnownWarning | None) -> list[tuple[int, KnownStorm | None]]:
        return [(key, self._situation.storms.get(key)) for key in (warning.storm_ids if warning else ())]

    def _level_of(self, exposures: Iterable[Exposure]) -> str:
        return "severe" if any(one.is_red(False, self._settings) for one in exposures) else "hail"

    def _follow(
        self, warning: KnownWarning | None, exposures: Sequence[Exposure], passed_on: Set[int] = frozenset()
    ) -> list[Decision]:
        warning = warning or KnownWarning(None, self._issuer, self._situation.time.replace(microsecond=0))
        before = {one["code"]: one for one in warning.areas} if warning.is_open else {}
        active = [one for one in exposures if self._is_active(one, has_signal=one.code in before)]
        codes = {one.code for one in active}
        quiet = [
            one for code, one in before.items() if code not in codes and not self._is_over(one, warning, passed_on)
        ]
        if active:
            quiet = [one for one in quiet if warning.has_told(one["code"])]  # or a storm that has passed would start it
        elif (before or warning.is_outdated) and self._have_proved_false(quiet, warning):
            return self._end(warning, shown=bool(before or warning.to_take_back) and not quiet)
        elif len(quiet) == len(before) and not warning.is_outdated:
            return []
        return self._redraft(warning, before, active, quiet)

    def _is_active(self, exposure: Exposure, has_signal: bool) -> bool:
        if exposure.shape is None:  # storms are matched to a warning of no office only if they start it or go on in it
            return True
        return exposure.goes_on(self._settings) if has_signal else exposure.starts(self._settings)

    def _have_proved_false(self, quiet: Sequence[AreaState], warning: KnownWarning) -> bool:
        if quiet and warning.to_take_back:  # these had their signal before the false report, so it is only corrected
            return False
        threatening = {threat.id for threat in self._situation.threats}
        return all(areas.proved_false(one, self._situation.storms, threatening) for one in quiet)

    def _redraft(
        self,
        warning: KnownWarning,
        before: Mapping[str, AreaState],
        active: Sequence[Exposure],
        quiet: Sequence[AreaState],
    ) -> list[Decision]:
        """`quiet` are the areas that keep their signal only because nothing has yet shown that it is over."""
        renewed = (areas.renewed(before.get(one.code), one, self._settings) for one in active)
        states = sorted([*renewed, *quiet], key=lambda one: one["code"])
        bounds = self._issuer.areas or self._around(quiet)
        draft = composition.from_areas(states, active, bounds, warning, self._situation.cell_values)
        return self._go_on(warning, draft, [threat for one in active for threat in one.threats]) if draft else []

    def _around(self, states: Sequence[AreaState]) -> dict[str, shapely.Geometry]:
        """Where there are no counties: the surroundings of each storm."""
        storms = self._situation.storms
        return {
            one["code"]: shapes.circle(storms[key].storm.place, NEAR_KM)
            for one in states
            for key in one["storms"]
            if key in storms
        }

    def _is_over(self, state: AreaState, warning: KnownWarning, passed_on: Set[int]) -> bool:
        if state["storms"] and all(key in passed_on for key in state["storms"]):
            return True
        situation, shape = self._situation, self._issuer.areas.get(state["code"], self._issuer.area)
        scans = {site: situation.scans[site] for site in warning.sites if site in situation.scans}
        return areas.is_shown_over(state, shape, situation.storms, scans, self._settings.hold)

    def _go_on(self, warning: KnownWarning, draft: Statement, threats: Sequence[Threat]) -> list[Decision]:
        warning = warning.after(draft, threats)
        found = warning.standing
        if found and not draft.is_doubted and self._acts_by_itself(warning):
            handed_over = bool(threats) and all(any(one.follows(own) for one in self._of_offices) for own in threats)
            if found.state == "draft" or (reason_to_update(found) and not handed_over):
                kind = "issue" if found.state == "draft" else "update"
                published = composition.revised(draft, kind, warning.time, {}, self._issuer)
                return [Decision(warning.after(published), [draft, published])]
        return [Decision(warning, [draft])]

    def _end(self, warning: KnownWarning, shown: bool) -> list[Decision]:
        """It is lifted without a forecaster only where new volumes, or a report's withdrawal, have `shown` the end."""
        last, added = warning.last_word, []
        if last and not last.says_over:
            added.append(composition.ending(last, "draft", warning.time))
            warning = warning.after(added[0])
        if shown and warning.standing and warning.is_issued and self._acts_by_itself(warning):
            added.append(composition.ending(warning.standing.current, "cancel", warning.time))
            warning = warning.after(added[-1])
        return [Decision(warning, added)] if added else []

    def _acts_by_itself(self, warning: KnownWarning) -> bool:
        """What a forecaster has edited, dismissed or cancelled is left to forecasters."""
        situation, found = self._situation, warning.standing
        if situation.reality != Reality.LIVE or not (found and warning.is_open):
            return False
        if found.current.kind == "edit" or found.current.by_hand:
            return False
        if self._issuer.area is not None:
            return self._issuer.auto_issue
        began_alone = any(one.kind == "issue" and one.automatic for one in warning.statements)
        return (began_alone or not situation.has_offices) and not situation.auto_sites.isdisjoint(warning.sites)
