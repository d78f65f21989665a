"""How a warning stands at a time. That follows from its versions alone; the `Alert` row keeps the latest answer."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.contrib.gis.geos import Point
from django.db import models
from django.utils.translation import gettext_lazy as _

from products.alerts.decisions.evidence import cones_in, now, rank, seen_at, storms_in
from products.alerts.models import Alert, Mode, Policy, State, Version, VersionKind
from products.common.database.locks import hold_for_transaction

OPEN = (State.DRAFT, State.ISSUED)
_NOTICE = timedelta(minutes=15)
_GROWN, _SHRUNK = 1.0, 0.75  # shares of a polygon's area that are worth an update
_STATE_AFTER: dict[str, State] = {
    VersionKind.EDIT: State.DRAFT,
    VersionKind.DISMISS: State.DISMISSED,
    VersionKind.ISSUE: State.ISSUED,
    VersionKind.UPDATE: State.ISSUED,
    VersionKind.CANCEL: State.CANCELLED,
}


class Due(models.TextChoices):
    """Why a proposal deserves a forecaster's look."""

    UPGRADE = "upgrade", _("The storm has become severe.")
    PATH = "path", _("The storm's path has changed.")
    EXPIRY = "expiry", _("The warning is about to expire, and the storm goes on.")
    SHRINK = "shrink", _("Some of its storms have gone, so the area can be smaller.")
    END = "end", _("Its storms have died out, left, or joined another warning.")


@dataclass(frozen=True)
class Standing:
    state: State
    current: Version
    proposal: Version | None
    ends: datetime
    turned_down: int  # the rank of the level that was dismissed or cancelled


def hold_warnings(mode: str) -> None:
    """Until the transaction ends, nobody else changes a warning. Take it after a radar's lock, never before.

    Actual warnings have a lock of their own, so that they never wait for an archive.
    """
    hold_for_transaction("warnings", mode == Mode.ACTUAL)


def histories(alerts: Sequence[Alert]) -> dict[int, list[Version]]:
    """Each warning's versions in order, without their words."""
    brief = Version.objects.only(
        "alert",
        "kind",
        "number",
        "time",
        "expires",
        "level",
        "evidence",
        "geometry",
        "by_hand",
        "size_low_mm",
    )
    found = defaultdict(list)
    for version in brief.filter(alert__in=alerts).order_by("time", "pk"):
        found[version.alert_id].append(version)
    return found


def standing(versions: Iterable[Version], policy: Policy, at: datetime | None = None) -> Standing | None:
    """None before the first version. Without `at`, every version counts and nothing expires."""
    state, turned_down = State.DRAFT, 0
    current = draft = proposal = None
    for version in versions:
        if at and version.time > at:
            break
        if version.kind != VersionKind.DRAFT:
            state, current = _STATE_AFTER[version.kind], version
            turned_down = max(rank(version.level), rank(draft.level) if draft else 0)
            if proposal and proposal.evidence == version.evidence:
                proposal = None
            continue
        draft = proposal = version
        upgraded = state == State.DISMISSED and rank(version.level) > turned_down
        if current is None or current.kind == VersionKind.DRAFT or upgraded:
            state, current, proposal = State.DRAFT, version, None
    if current is None:
        return None
    ends = current.expires
    if state == State.DRAFT and draft:
        lapses = draft.time + timedelta(minutes=policy.hold_min)
        if draft.says_over:
            lapses = draft.time
        ends = lapses if current is draft else max(ends, lapses)
    if at and at >= ends and state in OPEN:
        state = State.EXPIRED
    return Standing(state, current, None if state in (State.CANCELLED, State.EXPIRED) else proposal, ends, turned_down)


def clock(versions: Sequence[Version]) -> datetime:
    """Now, for an actual warning. It never runs back, though the servers' clocks may differ."""
    return max([now(), *(version.time for version in versions[-1:])])


def settle(alert: Alert, versions: Sequence[Version], policy: Policy) -> None:
    """Brings a warning's row in line with its versions. Call it under `hold_warnings`."""
    found = standing(versions, policy, clock(versions) if alert.mode == Mode.ACTUAL else None)
    assert found
    show(alert, found)
    alert.time = versions[0].time
    alert.issued_at = next((version.time for version in versions if version.number), None)
    alert.last_seen = max(
        (seen_at(item.evidence) for item in versions if item.kind == VersionKind.DRAFT and item.evidence), default=None
    )
    alert.revision += 1
    alert.save()


def show(alert: Alert, found: Standing) -> None:
    alert.state, alert.ends = found.state, found.ends
    alert.current, alert.proposal = found.current, found.proposal
    alert.level, alert.geometry = found.current.level, found.current.geometry


def update_due(alert: Alert) -> Due | None:
    current, proposal = alert.current, alert.proposal
    if not (current and proposal and alert.state in OPEN):
        return None
    if proposal.says_over:
        return Due.END
    before = current.evidence or {}
    if rank(proposal.level) > max(rank(current.level), rank(before.get("level", ""))):
        return Due.UPGRADE
    if current.expires - proposal.time <= _NOTICE and alert.state == State.ISSUED:
        return Due.EXPIRY
    cones = cones_in(proposal.evidence)
    first_motion = bool(before) and before["speed_m_s"] is None and any(cone.motion for cone in cones)
    ahead = (
        Point(*core.moved(cone.motion, (proposal.time + _NOTICE - cone.time).total_seconds()), srid=4326)
        for cone in cones
        for core in cone.cores
    )
    # A storm that will be outside the proposal too is another office's by then.
    if first_motion or any(proposal.geometry.contains(one) and not current.geometry.contains(one) for one in ahead):
        return Due.PATH
    if (
        "geometry" not in current.by_hand
        and (proposal.geometry - current.geometry).area > _GROWN * current.geometry.area
    ):
        return Due.PATH
    fewer = len(cones) < len(storms_in(current.evidence))
    return Due.SHRINK if fewer and proposal.geometry.area < _SHRUNK * current.geometry.area else None
