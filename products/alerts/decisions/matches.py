"""Which warning takes which storms."""

from collections.abc import Callable, Sequence

from products.alerts.decisions.paths import running_together
from products.alerts.decisions.storms import Threat, rank
from products.alerts.decisions.warnings import KnownWarning

Match = tuple[list[Threat], KnownWarning | None]


def match_by_paths(
    threats: Sequence[Threat], warnings: Sequence[KnownWarning], level_of: Callable[[Sequence[Threat]], str]
) -> list[Match]:
    """A drawn warning takes the storms inside it. Of the others, those whose paths run together share one.

    Give the warnings in order of seniority. `level_of` gives the level at which storms would start one.
    """
    left = list(threats)
    matches: list[Match] = []
    free = [one for one in warnings if not one.is_drawn]
    for drawn in (one for one in warnings if one.is_drawn):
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
        chosen = fits[0] if fits else closed_warning_for(group, free, level_of(group))
        if chosen:
            free.remove(chosen)
        matches.append((group, chosen))
    return matches


def closed_warning_for(group: Sequence[Threat], warnings: Sequence[KnownWarning], level: str) -> KnownWarning | None:
    """A dismissed or cancelled warning keeps its own storms, which would otherwise come straight back as a new one.

    Hail on the ground that it has not cited is news, which nobody has turned down.
    """
    reports = {report for threat in group for report in threat.reports}
    for one in warnings:
        if one.standing and not reports <= one.cited:
            continue
        if one.standing is None:  # volumes came out of order
            takes = any(map(one.knows, group))
        elif one.standing.state == "cancelled":
            # One that ended with its storm turned nothing down.
            before = [said for said in one.statements if said.kind == "draft" and said.time <= one.standing.ends]
            over = bool(before) and before[-1].says_over
            takes = not over and all(map(one.knows, group)) and rank(level) <= one.standing.turned_down
        else:
            takes = one.standing.state == "dismissed" and all(map(one.knows, group))
        if takes:
            return one
    return None


def _rank(group: Sequence[Threat]) -> int:
    return max(rank(threat.storm.level) for threat in group)
