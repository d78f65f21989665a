"""The log as one client sees it: a row that enters its scope is created, and one that leaves is withdrawn."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, Q, When

from products.common.roles import ANONYMOUS
from products.exchange.feed import log
from products.exchange.layers import LAYERS
from products.exchange.models import Change
from products.network.areas import Area

ACTIONS = {(False, True): "created", (True, True): "updated", (True, False): "withdrawn"}
_WINDOW = 50_000  # changes looked at for one page, however few of them the scope lets through


@dataclass(frozen=True)
class Scope:
    layers: Collection[str]
    exercise_layers: Collection[str]  # those whose exercises, replays and simulated rows are wanted too
    levels: Collection[str] = ()  # none means all; rows without a level always pass
    areas: tuple[Area, ...] = ()
    role: str = ANONYMOUS  # the reader's. A webhook has none

    def holds(self, side: str) -> Q:
        """For the `old` or the `new` side of a change."""
        condition = Q(**{f"{side}_exercise": False}) | Q(**{f"{side}_exercise": True}, layer__in=self.exercise_layers)
        if self.levels:
            condition &= Q(**{f"{side}_level": None}) | Q(**{f"{side}_level__in": self.levels})
        for area in self.areas:
            condition &= area.touches(f"{side}_place")
        return condition


@dataclass(frozen=True)
class Page:
    entries: list[dict[str, Any]]
    sequence: int  # where the next page starts after
    more: bool


def read(scope: Scope, after: int, limit: int) -> Page:
    head = log.head()
    end = min(head, after + _WINDOW)
    was_in, is_in = (Case(When(scope.holds(side), then=True), default=False) for side in ("old", "new"))
    changes = list(
        Change.objects.filter(sequence__gt=after, sequence__lte=end, layer__in=scope.layers)
        .annotate(was_in=was_in, is_in=is_in)
        .filter(Q(was_in=True) | Q(is_in=True))
        .order_by("sequence")
        .values("sequence", "time", "layer", "row_id", "was_in", "is_in")[: limit + 1]
    )
    if len(changes) > limit:
        end = changes.pop()["sequence"] - 1
    rows = _present_rows(scope, [(change["layer"], change["row_id"]) for change in changes if change["is_in"]])
    entries = [
        {
            "sequence": change["sequence"],
            "time": change["time"],
            "layer": change["layer"],
            "id": change["row_id"],
            "action": ACTIONS[change["was_in"], change["is_in"]],
            "data": rows.get((change["layer"], change["row_id"])) if change["is_in"] else None,
        }
        for change in changes
    ]
    return Page(entries, end, end < head)


def _present_rows(scope: Scope, keys: list[tuple[str, int]]) -> dict[tuple[str, int], Any]:
    ids = defaultdict(set)
    for name, pk in keys:
        ids[name].add(pk)
    shown: dict[tuple[str, int], Any] = {}
    for name, wanted in ids.items():
        layer = LAYERS[name]
        inside = (area.touches(layer.viewset.place_field) for area in scope.areas)
        rows = layer.rows(exercises=name in scope.exercise_layers).filter(*inside, pk__in=wanted)
        shown |= {(name, item["id"]): item for item in layer.serialize(rows, scope.role)}
    return shown
