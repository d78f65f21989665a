"""What a warning has said, and how it stands at a time. That follows from its statements alone."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import shapely

from products.alerts.decisions.evidence import Grounds, cones_in, storms_in
from products.alerts.decisions.reach import Reached
from products.alerts.decisions.storms import rank

OPEN = ("draft", "issued")
_NOTICE = timedelta(minutes=15)
_GROWN, _SHRUNK = 1.0, 0.75  # shares of a polygon's area that are worth an update
_STATE_AFTER = {"edit": "draft", "dismiss": "dismissed", "issue": "issued", "update": "issued", "cancel": "cancelled"}


@dataclass(frozen=True, eq=False)
class Statement:
    """A `models.Version` without its automatic words. The fields have the same meanings."""

    kind: str
    time: datetime
    expires: datetime
    level: str
    geometry: shapely.Polygon
    signal: str = ""
    size_low_mm: int | None = None
    size_mm: int | None = None
    counties: Sequence[Reached] = ()
    towns: Sequence[Reached] = ()
    evidence: Grounds | None = None
    by_hand: Sequence[str] = ()
    typed: Mapping[str, str] = field(default_factory=dict)  # a forecaster's `text` and `text_zh`
    automatic: bool = True  # it has no author
    key: int | None = None  # of its row

    @property
    def says_over(self) -> bool:
        """Whether it is the automatic draft that ends a threat."""
        return self.kind == "draft" and self.expires == self.time

    @property
    def is_published(self) -> bool:
        return self.kind in ("issue", "update", "cancel")


@dataclass(frozen=True)
class Standing:
    state: str
    current: Statement
    proposal: Statement | None
    ends: datetime
    turned_down: int = 0  # the rank of the level that was dismissed or cancelled


def standing(statements: Iterable[Statement], hold: timedelta, at: datetime | None = None) -> Standing | None:
    """None before the first statement. Without `at`, every statement counts and nothing expires."""
    state, turned_down = "draft", 0
    current = draft = proposal = None
    for one in statements:
        if at and one.time > at:
            break
        if one.kind != "draft":
            state, current = _STATE_AFTER[one.kind], one
            turned_down = max(rank(one.level), rank(draft.level) if draft else 0)
            if proposal and proposal.evidence == one.evidence:
                proposal = None
            continue
        draft = proposal = one
        upgraded = state == "dismissed" and rank(one.level) > turned_down
        if current is None or current.kind == "draft" or upgraded:
            state, current, proposal = "draft", one, None
    if current is None:
        return None
    ends = current.expires
    if state == "draft" and draft:
        lapses = draft.time if draft.says_over else draft.time + hold
        ends = lapses if current is draft else max(ends, lapses)
    if at and at >= ends and state in OPEN:
        state = "expired"
    return Standing(state, current, None if state in ("cancelled", "expired") else proposal, ends, turned_down)


def reason_to_update(found: Standing) -> str | None:
    """Why the proposal should be issued, if it should."""
    current, proposal = found.current, found.proposal
    if not (proposal and found.state in OPEN):
        return None
    if proposal.says_over:
        return "end"
    before = current.evidence
    if rank(proposal.level) > max(rank(current.level), rank(before["level"]) if before else 0):
        return "upgrade"
    if current.expires - proposal.time <= _NOTICE and found.state == "issued":
        return "expiry"
    cones, old, new = cones_in(proposal.evidence), current.geometry, proposal.geometry
    first_motion = before and before["speed_m_s"] is None and any(cone.motion for cone in cones)
    ahead = (
        shapely.Point(core.moved(cone.motion, (proposal.time + _NOTICE - cone.time).total_seconds()))
        for cone in cones
        for core in cone.cores
    )
    # A storm that will be outside the proposal too is another office's by then.
    if first_motion or any(new.contains(one) and not old.contains(one) for one in ahead):
        return "path"
    if "geometry" not in current.by_hand and (new - old).area > _GROWN * old.area:
        return "path"
    return "shrink" if len(cones) < len(storms_in(before)) and new.area < _SHRUNK * old.area else None
