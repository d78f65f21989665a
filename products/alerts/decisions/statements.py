"""What a warning has said, and how it stands at a time. That follows from its statements alone."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import shapely

from products.alerts.decisions.evidence import AreaState, Grounds
from products.alerts.decisions.reach import Reached
from products.alerts.decisions.storms import rank

OPEN = ("draft", "issued")
_EDIT_LASTS = timedelta(hours=2)  # however long its signal would be, an edited draft must not wait for half a day
_STATE_AFTER = {"edit": "draft", "dismiss": "dismissed", "issue": "issued", "update": "issued", "cancel": "cancelled"}


@dataclass(frozen=True, eq=False)
class Statement:
    """A `models.Version` without its automatic words. The fields have the same meanings."""

    kind: str
    time: datetime
    expires: datetime
    level: str
    geometry: shapely.Polygon
    parts: shapely.MultiPolygon | None = None
    chance: float | None = None
    signal: str = ""
    size_low_mm: int | None = None
    size_mm: int | None = None
    counties: Sequence[Reached] = ()
    towns: Sequence[Reached] = ()
    evidence: Grounds | None = None
    by_hand: Sequence[str] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)  # a forecaster's words and ticks, by the API's names
    automatic: bool = True  # it has no author
    key: int | None = None  # of its row

    @property
    def area(self) -> shapely.Geometry:
        return self.geometry if self.parts is None else self.parts

    @property
    def says_over(self) -> bool:
        """Whether it is the automatic draft that ends a threat."""
        return self.kind == "draft" and self.expires == self.time

    @property
    def is_doubted(self) -> bool:
        """Whether it is a draft that rests on a volume which cannot be trusted."""
        return self.kind == "draft" and self.evidence is not None and self.evidence.get("doubted", False)

    @property
    def area_states(self) -> list[AreaState] | None:
        """None where a forecaster chose its ground, or where an earlier release made it."""
        return self.evidence.get("areas") if self.evidence and "geometry" not in self.by_hand else None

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
    ends = min(current.expires, current.time + _EDIT_LASTS) if current.kind == "edit" else current.expires
    if state == "draft" and draft:
        lapses = draft.time if draft.says_over else draft.time + hold
        ends = lapses if current is draft else max(ends, lapses)
    if at and at >= ends and state in OPEN:
        state = "expired"
    return Standing(state, current, None if state in ("cancelled", "expired") else proposal, ends, turned_down)
