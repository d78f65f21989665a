"""Brings the warnings in line with the storms at one time. The server and a rehearsal both decide here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import shapely

from products.alerts.decisions import composition, shapes
from products.alerts.decisions.evidence import CellValues, StormSnapshot
from products.alerts.decisions.matches import Match, match_by_paths, match_for_office
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import Statement, reason_to_update
from products.alerts.decisions.storms import REMEMBERED, KnownStorm, Threat, rank, threats_of
from products.alerts.decisions.warnings import KnownWarning
from products.common.reality import Reality


@dataclass(frozen=True)
class Situation:
    """It may leave out the storms, offices and warnings that are too far from the changed storms to matter."""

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


class Decision(NamedTuple):
    warning: KnownWarning  # as it is afterwards
    added: Sequence[Statement]  # a draft, then what is published without a forecaster. Either may be missing


def decide(situation: Situation) -> list[Decision]:
    return [decision for part in parts(situation) for decision in part]


def parts(situation: Situation) -> Iterator[Iterator[Decision]]:
    """The decisions of each office, and last those outside every office. Read each part before you take the next.

    A part is worked out as it is read, so a fault in one office's part need not stop the others.
    """
    threats = threats_of(situation.storms.values(), situation.time, situation.reality, situation.no_office.settings)
    outlines, own = shapely.STRtree([threat.outline for threat in threats]), defaultdict(list)
    for warning in situation.warnings:
        own[warning.issuer.key].append(warning)
    in_force: list[KnownWarning] = []  # the offices' warnings, once they are decided

    def of_office(office: Issuer) -> Iterator[Decision]:
        touching = [threats[index] for index in sorted(outlines.query(office.area, "intersects"))]
        # An office that gets no drafts any more still has its warning followed to the end.
        warnings = [one for one in own[office.key] if office.gets_drafts or one.is_issued]
        if warnings or (office.gets_drafts and any(one.id in situation.changed for one in touching)):
            matches = match_for_office([one for one in touching if shapes.clipped(one.outline, office.area)], warnings)
            decisions = _Round(situation, office).run(matches, warnings)
            after = {one.key: one for one in (*warnings, *(decision.warning for decision in decisions))}
            in_force.extend(one for one in after.values() if one.is_issued)
            yield from decisions

    def of_no_office() -> Iterator[Decision]:
        matches = _outside_offices(situation, threats, own[None], in_force)
        yield from _Round(situation, situation.no_office, in_force).run(matches, own[None])

    yield from map(of_office, situation.offices)
    yield of_no_office()


def _outside_offices(
    situation: Situation,
    threats: Sequence[Threat],
    warnings: Sequence[KnownWarning],
    of_offices: Sequence[KnownWarning],
) -> list[Match]:
    """A warning in force keeps its storms, even if an office has since been set up there."""
    closing = [one for one in of_offices if not one.issuer.gets_drafts]
    outside = {
        threat
        for threat in threats
        if not situation.storms[threat.id].in_office and not any(one.follows(threat) for one in closing)
    }
    issued = [one for one in warnings if one.is_issued]
    own = [threat for threat in threats if threat in outside or any(one.follows(threat) for one in issued)]
    matches = (
        (group if warning in issued else [threat for threat in group if threat in outside], warning)
        for group, warning in match_by_paths(own, warnings)
    )
    return [match for match in matches if match[0]]


class _Round:
    """The decisions of one issuer."""

    def __init__(self, situation: Situation, issuer: Issuer, of_offices: Sequence[KnownWarning] = ()) -> None:
        self._situation, self._issuer, self._of_offices = situation, issuer, of_offices

    def run(self, matches: Sequence[Match], warnings: Sequence[KnownWarning]) -> list[Decision]:
        changed, taken = self._situation.changed, {warning for _, warning in matches}
        # Whoever gives up storms is decided with whoever takes them.
        moved = {one.id for threats, _ in matches if any(one.id in changed for one in threats) for one in threats}
        stirred = {
            one for one in warnings if any(seen["id"] in changed or seen["id"] in moved for seen in one.followed)
        }
        decisions = [
            self._with_storms(threats, warning)
            for threats, warning in matches
            if (warning in stirred or threats[0].id in moved) and any(threat.current for threat in threats)
        ]
        decisions += [self._without_storms(one) for one in warnings if one.is_open and one in stirred - taken]
        return [one for one in decisions if one and one.added]

    def _with_storms(self, threats: Sequence[Threat], warning: KnownWarning | None) -> Decision | None:
        situation = self._situation
        before = warning or KnownWarning(None, self._issuer, situation.time.replace(microsecond=0))
        draft = composition.from_storms(threats, before.time, self._issuer, situation.cell_values, before.last_draft)
        if draft is None:
            return None
        warning = before.after(draft, threats)
        found = warning.standing
        assert found
        if not self._acts_by_itself(warning):
            return Decision(warning, [draft])
        reason = reason_to_update(found)
        if reason == "shrink" and not any(self._has_news(before, storm) for storm in before.followed):
            reason = None  # the same volumes were judged again, and that alone gives nobody an all-clear
        handed_over = all(any(one.follows(threat) for one in self._of_offices) for threat in threats)
        if found.state == "draft" or (reason and not handed_over):
            kind = "issue" if found.state == "draft" else "update"
            published = composition.revised(draft, kind, warning.time, {}, self._issuer)
            return Decision(warning.after(published), [draft, published])
        return Decision(warning, [draft])

    def _without_storms(self, warning: KnownWarning) -> Decision | None:
        last, added = warning.last_word, []
        if last is None or not all(map(self._is_gone, warning.followed)):
            return None
        if not last.says_over:
            added.append(composition.ending(last, "draft", warning.time))
            warning = warning.after(added[0])
        shown = all(self._is_shown_gone(warning, storm) for storm in warning.followed)
        if warning.standing and warning.is_issued and shown and self._acts_by_itself(warning):
            added.append(composition.ending(warning.standing.current, "cancel", warning.time))
            warning = warning.after(added[-1])
        return Decision(warning, added)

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

    def _is_gone(self, followed: StormSnapshot) -> bool:
        """A radar that goes quiet, or that cannot judge the storm, ends nothing."""
        if followed["id"] is None:
            return False
        if (known := self._situation.storms.get(followed["id"])) is None:  # processing again took it away
            return True
        if self._situation.time - known.storm.time > REMEMBERED:
            return False
        return known.hail_seen is None or self._has_ended(known, known.hail_seen)

    def _is_shown_gone(self, warning: KnownWarning, followed: StormSnapshot) -> bool:
        """Only new volumes can lift a warning. If its old ones are judged free of hail, the hold starts at the last."""
        known = self._situation.storms.get(followed["id"] or 0)
        if known is None or not self._has_news(warning, followed):
            return False
        return self._has_ended(known, known.hail_seen or warning.last_saw(followed))

    def _has_news(self, warning: KnownWarning, followed: StormSnapshot) -> bool:
        known = self._situation.storms.get(followed["id"] or 0)
        return known is not None and known.storm.time > warning.last_saw(followed)

    def _has_ended(self, known: KnownStorm, hail_seen: datetime) -> bool:
        """For a storm that this warning no longer has. If it still has hail, it has left or has another warning."""
        storm = known.storm
        if storm.ended or known.merged_into or rank(storm.level):
            return True
        return storm.level == "none" and storm.time - hail_seen >= self._issuer.settings.hold
