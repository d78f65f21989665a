"""What forecasters do with warnings. Each action adds one version, and none changes an old one."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException

from products.alerts.decisions.evidence import now
from products.alerts.lifecycle import composition
from products.alerts.lifecycle.history import OPEN, clock, histories, hold_warnings, settle, standing
from products.alerts.models import Alert, Mode, Policy, State, Version, VersionKind
from products.alerts.signals import published
from products.common.audit import record

_ALLOWED: dict[str, tuple[State, ...]] = {
    VersionKind.EDIT: (State.DRAFT, State.DISMISSED),
    VersionKind.DISMISS: (State.DRAFT,),
    VersionKind.ISSUE: (State.DRAFT, State.DISMISSED),
    VersionKind.UPDATE: (State.ISSUED,),
    VersionKind.CANCEL: (State.ISSUED,),
}


class Conflict(APIException):
    status_code = 409


@transaction.atomic
def act(alert: Alert, kind: str, revision: int, user: Any, changes: Mapping[str, Any]) -> Alert:
    """Does `kind` to the warning, provided that it is still at the revision that the forecaster saw."""
    hold_warnings(alert.mode)
    found = Alert.objects.filter(pk=alert.pk).first()
    if found is None:
        raise Conflict(_("This draft went when its volumes were processed again."), "wrong_state")
    if found.revision != revision:
        raise Conflict(_what_changed(found), "stale")
    policy, versions = Policy.load(), histories([found])[found.pk]
    sign(next_version(found, versions, kind, changes, policy), versions, user, policy)
    return found


def next_version(
    alert: Alert, versions: list[Version], kind: str, changes: Mapping[str, Any], policy: Policy
) -> Version:
    """The version that an action would add."""
    time = clock(versions) if alert.mode == Mode.ACTUAL else _practice_time(versions, changes.get("time"))
    found = standing(versions, policy, time)
    assert found
    state, chosen = found.state, found.current
    if state == State.DISMISSED:  # a slip can be undone while the draft is fresh
        chosen = (
            found.proposal or [item for item in versions if item.time <= time and item.kind != VersionKind.DISMISS][-1]
        )
        if chosen.says_over or time - chosen.time > timedelta(minutes=policy.hold_min):
            state = State.EXPIRED
    if state not in _ALLOWED[kind]:
        raise Conflict(
            _("This cannot be done: the warning's state is “%(state)s”.") % {"state": state.label}, "wrong_state"
        )
    if kind != VersionKind.DISMISS and state == State.DISMISSED:
        check_only_one(alert, time, policy)
    base = Version.objects.get(pk=chosen.pk)
    if changes.get("use_proposal") and found.proposal:
        if found.proposal.says_over:
            raise Conflict(_("The proposal is to end this warning. Cancel or dismiss it instead."), "wrong_state")
        base = composition.keeping_typed(Version.objects.get(pk=found.proposal.pk), base)
    base.alert = alert
    compose = composition.ending if kind in (VersionKind.CANCEL, VersionKind.DISMISS) else composition.revised
    return compose(base, kind, time, changes, policy)


def open_warning_of(alert: Alert, time: datetime, policy: Policy) -> Alert | None:
    """Another draft or warning that this one's office has at the time."""
    if alert.office is None:
        return None
    same = Alert.objects.filter(office=alert.office, mode=alert.mode, simulated=alert.simulated).exclude(pk=alert.pk)
    others = list(same.filter(time__lte=time, ends__gt=time).select_related("office", "site"))
    versions = histories(others)
    return next(
        (one for one in others if (found := standing(versions[one.pk], policy, time)) and found.state in OPEN), None
    )


def check_only_one(alert: Alert, time: datetime, policy: Policy) -> None:
    if other := open_warning_of(alert, time, policy):
        message = _("An office has one hail signal at a time. Change warning W%(number)d instead.")
        raise Conflict(message % {"number": other.pk}, "wrong_state")


def sign(version: Version, versions: list[Version], user: Any, policy: Policy) -> None:
    version.author = user
    add(version, versions, policy)
    if user:
        record(user, version.alert, version.kind)


def add(version: Version, versions: list[Version], policy: Policy) -> None:
    """Saves a version, and its warning, whose history `versions` is. Call it under `hold_warnings`."""
    alert = version.alert
    if alert.pk is None:
        alert.time, alert.ends, alert.geometry = version.time, version.expires, version.geometry
        alert.level = version.level
        alert.save()
    version.save()
    versions.append(version)
    versions.sort(key=lambda item: (item.time, item.pk))
    settle(alert, versions, policy)
    if version.number:
        published.send(Version, version=version)


@transaction.atomic
def expire() -> None:
    due = Alert.objects.filter(mode=Mode.ACTUAL, state__in=OPEN, ends__lte=now())
    if due.exists():
        hold_warnings(Mode.ACTUAL)
        alerts, policy = list(due), Policy.load()
        versions = histories(alerts)
        for alert in alerts:
            settle(alert, versions[alert.pk], policy)


def _practice_time(versions: list[Version], wanted: datetime | None) -> datetime:
    """The time on the forecaster's map, but not before the warning began or was last acted on."""
    acted = [version.time for version in versions if version.kind != VersionKind.DRAFT]
    last = next((version for version in reversed(versions) if not version.says_over), versions[0])
    return max((wanted or last.time).replace(microsecond=0), versions[0].time, *acted)


def _what_changed(alert: Alert) -> str:
    last = alert.versions.select_related("author").latest("pk")
    words = {
        "kind": last.get_kind_display(),
        "who": last.author.username if last.author else "Hailsite",
        "time": f"{last.created_at.astimezone(timezone.get_default_timezone()):%H:%M:%S}",
    }
    message = _(
        "Nothing was done, because the warning has changed since you saw it. "
        "Last change: %(kind)s by %(who)s at %(time)s Beijing time. Look at it again."
    )
    return message % words
