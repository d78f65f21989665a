"""When a newer draft is worth sending: only where it would change what people do."""

from datetime import timedelta

import shapely

from products.alerts.decisions.evidence import AreaState, forecasts_in, reports_in, withdrawn_in
from products.alerts.decisions.sizes import size_class, typical_size_mm
from products.alerts.decisions.statements import OPEN, Standing, Statement
from products.alerts.decisions.storms import rank

RUNNING_OUT = timedelta(minutes=15)
_AHEAD = timedelta(minutes=15)
_BETWEEN_REPORTS = timedelta(minutes=10)  # or each observer in a storm's way would cause a message to everyone
_LIKELY_TOWN = 0.2  # a town is listed from a much lower chance on, so one at the edge does not come and go
_LARGER = 1.1  # and so a size at the border of two classes does not
_FEWER_AREAS, _LESS_GROUND = 1 / 2, 2 / 3  # the most that is left of a warning that has shrunk


def reason_to_update(found: Standing) -> str | None:
    current, proposal = found.current, found.proposal
    if not (proposal and found.state in OPEN):
        return None
    if proposal.says_over:
        return "end"
    told, now = ({one["code"]: one for one in _areas(said)} for said in (current, proposal))
    if _is_upgraded(current, proposal, told, now):
        return "upgrade"
    if not {one["id"] for one in reports_in(current.evidence)}.isdisjoint(withdrawn_in(proposal.evidence)):
        return "withdrawn"
    if _has_new_reports(current, proposal):
        return "report"
    if rank(proposal.level) < rank(current.level) and "level" not in current.by_hand and _has_newer_data(now):
        return "downgrade"
    if _has_larger_stones(current, proposal):
        return "size"
    if _has_new_places(current, proposal):
        return "path"
    if current.expires - proposal.time <= RUNNING_OUT and found.state == "issued":
        return "expiry"
    if len(now) <= _FEWER_AREAS * len(told) and proposal.area.area <= _LESS_GROUND * current.area.area:
        return "shrink"
    return None


def _areas(said: Statement) -> list[AreaState]:
    return said.evidence.get("areas", []) if said.evidence else []


def _is_upgraded(
    current: Statement, proposal: Statement, told: dict[str, AreaState], now: dict[str, AreaState]
) -> bool:
    """A forecaster who chose a lower level than the draft's is not asked again. One county's colour counts too."""
    drafted = [one["level"] for one in told.values()] or [current.evidence["level"] if current.evidence else ""]
    if rank(proposal.level) > max(map(rank, (current.level, *drafted))):
        return True
    counties = {one["code"] for one in current.counties} & told.keys() & now.keys()
    return "level" not in current.by_hand and any(
        rank(now[one]["level"]) > rank(told[one]["level"]) for one in counties
    )


def _has_new_reports(current: Statement, proposal: Statement) -> bool:
    """The first hail on the ground is news at once, and hail in further places after a pause."""
    told, now = (
        {(one["county_zh"], one["town_zh"]) for one in reports_in(said.evidence)} for said in (current, proposal)
    )
    return bool(now - told) and (not told or proposal.time - current.time >= _BETWEEN_REPORTS)


def _has_newer_data(areas: dict[str, AreaState]) -> bool:
    """Than that which showed severe hail. Judging the same volumes again lowers no signal."""
    return all(one["likely_at"] > (one["severe_at"] or "") for one in areas.values())


def _has_larger_stones(current: Statement, proposal: Statement) -> bool:
    told_mm, now_mm = (typical_size_mm(said.size_low_mm, said.size_mm) for said in (current, proposal))
    if "size_mm" in current.by_hand or not (told_mm and now_mm):
        return False
    return size_class(now_mm) > size_class(told_mm) and now_mm >= _LARGER * told_mm


def _has_new_places(current: Statement, proposal: Statement) -> bool:
    """A county with a signal of its own, a likely town, or ground that a hail core is about to reach."""
    named = {one["code"] for one in (*current.counties, *current.towns)}
    signalled = {one["code"] for one in _areas(proposal)}
    if any(one["code"] in signalled - named for one in proposal.counties):
        return True
    if any(one["code"] not in named and (one.get("chance") or 0) >= _LIKELY_TOWN for one in proposal.towns):
        return True
    ahead = (
        shapely.Point(core.place.moved(outlook.motion, (proposal.time + _AHEAD - outlook.time).total_seconds()))
        for outlook in (one.outlook for one in forecasts_in(proposal.evidence, proposal.time))
        for core in outlook.cores
        if core.strength >= 0
    )
    # A storm that will be outside the proposal too is another office's by then.
    return any(proposal.area.contains(one) and not current.area.contains(one) for one in ahead)
