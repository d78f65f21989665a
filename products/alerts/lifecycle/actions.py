"""What forecasters do with warnings. Each action adds one version, and none changes an old one."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException

from products.alerts.decisions import composition
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import OPEN, Statement, standing
from products.alerts.facts.issuers import issuer_of
from products.alerts.facts.weather import now
from products.alerts.lifecycle.history import add, clock, histories, hold_warnings, settle, version_of
from products.alerts.models import Alert, Mode, Policy, State, Version, VersionKind
from products.alerts.text.ground import without_fallen
from products.common.audit import record
from products.common.database.geometry import to_shapely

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
    issuer, history = issuer_of(found, Policy.load()), histories([found])[found.pk]
    sign(found, _next_statement(found, history, kind, changes, issuer), history, issuer, user)
    return found


def preview(alert: Alert, changes: Mapping[str, Any]) -> Version:
    """The version that issuing, updating or lifting would publish."""
    issuer, history = issuer_of(alert, Policy.load()), histories([alert])[alert.pk]
    kind = changes.get("kind") or (VersionKind.UPDATE if alert.issued_at else VersionKind.ISSUE)
    return version_of(alert, _next_statement(alert, history, kind, changes, issuer), history, issuer)


def _next_statement(
    alert: Alert, history: list[Statement], kind: str, changes: Mapping[str, Any], issuer: Issuer
) -> Statement:
    time = clock(history) if alert.mode == Mode.ACTUAL else _practice_time(history, changes.get("time"))
    hold = issuer.settings.hold
    found = standing(history, hold, time)
    assert found
    state, base = State(found.state), found.current
    if state == State.DISMISSED:  # a slip can be undone while the draft is fresh
        base = found.proposal or [one for one in history if one.time <= time and one.kind != VersionKind.DISMISS][-1]
        if base.says_over or time - base.time > hold:
            state = State.EXPIRED
    if state not in _ALLOWED[kind]:
        raise Conflict(
            _("This cannot be done: the warning's state is “%(state)s”.") % {"state": state.label}, "wrong_state"
        )
    if kind != VersionKind.DISMISS and state == State.DISMISSED:
        check_only_one(alert, time, hold)
    if changes.get("use_proposal") and found.proposal:
        if found.proposal.says_over:
            raise Conflict(_("The proposal is to end this warning. Cancel or dismiss it instead."), "wrong_state")
        base = composition.keeping_typed(found.proposal, base)
    if kind in (VersionKind.CANCEL, VersionKind.DISMISS):
        return composition.ending(base, kind, time, changes)
    if "geometry" in changes:
        changes = {**changes, "geometry": to_shapely(changes["geometry"])}
    typed = {name: without_fallen(changes[name], history) for name in composition.TEXTS if changes.get(name)}
    return composition.revised(base, kind, time, {**changes, **typed}, issuer)


def open_warning_of(alert: Alert, time: datetime, hold: timedelta) -> Alert | None:
    """Another draft or warning that this one's office has at the time."""
    if alert.office is None:
        return None
    same = Alert.objects.filter(office=alert.office, mode=alert.mode, simulated=alert.simulated).exclude(pk=alert.pk)
    others = list(same.filter(time__lte=time, ends__gt=time).select_related("office", "site"))
    history = histories(others)
    return next(
        (one for one in others if (found := standing(history[one.pk], hold, time)) and found.state in OPEN), None
    )


def check_only_one(alert: Alert, time: datetime, hold: timedelta) -> None:
    if other := open_warning_of(alert, time, hold):
        message = _("An office has one hail signal at a time. Change warning W%(number)d instead.")
        raise Conflict(message % {"number": other.pk}, "wrong_state")


def sign(alert: Alert, statement: Statement, history: list[Statement], issuer: Issuer, user: Any) -> None:
    add(alert, statement, history, issuer, user)
    if user:
        record(user, alert, statement.kind)


@transaction.atomic
def expire() -> None:
    due = Alert.objects.filter(mode=Mode.ACTUAL, state__in=OPEN, ends__lte=now())
    if due.exists():
        hold_warnings(Mode.ACTUAL)
        alerts, hold = list(due), Policy.load().settings.hold
        history = histories(alerts)
        for alert in alerts:
            settle(alert, history[alert.pk], hold)


def _practice_time(history: list[Statement], wanted: datetime | None) -> datetime:
    """The time on the forecaster's map, but not before the warning began or was last acted on."""
    acted = [one.time for one in history if one.kind != VersionKind.DRAFT]
    last = next((one for one in reversed(history) if not one.says_over), history[0])
    return max((wanted or last.time).replace(microsecond=0), history[0].time, *acted)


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
