"""A warning's versions in the database. The `Alert` row keeps how it stands after the last one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from products.alerts.decisions.composition import TEXTS
from products.alerts.decisions.evidence import seen_at
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import OPEN, Standing, Statement, standing
from products.alerts.decisions.updates import reason_to_update
from products.alerts.facts.weather import now
from products.alerts.models import Alert, Mode, Version
from products.alerts.signals import published
from products.alerts.text.sentences import Voice
from products.alerts.text.wording import words_of
from products.common.database.geometry import to_geos, to_shapely
from products.common.database.locks import hold_for_transaction

_SHARED = (  # by a `Version` and its `Statement`
    *("kind", "time", "expires", "level", "signal", "size_low_mm", "size_mm", "chance"),
    *("counties", "towns", "evidence", "by_hand"),
)


class Due(models.TextChoices):
    """Why a proposal deserves a forecaster's look."""

    UPGRADE = "upgrade", _("Severe hail has become likely.")
    PATH = "path", _("Hail has become likely in new places.")
    EXPIRY = "expiry", _("The warning is about to expire, and the storm goes on.")
    SHRINK = "shrink", _("The threat has passed in much of the area.")
    END = "end", _("The threat has passed.")
    DOWNGRADE = "downgrade", _("Severe hail is no longer expected.")
    SIZE = "size", _("Larger stones are expected.")
    REPORT = "report", _("Hail has been reported on the ground.")
    WITHDRAWN = "withdrawn", _("A report that the warning cites has been rejected or corrected.")


def hold_warnings(mode: str) -> None:
    """Until the transaction ends, nobody else changes a warning. Take it after a radar's lock, never before.

    Actual warnings have a lock of their own, so that they never wait for an archive.
    """
    hold_for_transaction("warnings", mode == Mode.ACTUAL)


def statement_of(version: Version) -> Statement:
    return Statement(
        **{name: getattr(version, name) for name in _SHARED},
        geometry=to_shapely(version.geometry),
        parts=version.parts and to_shapely(version.parts),
        # An earlier release kept typed texts only as they were published.
        choices={name: getattr(version, name) for name in TEXTS if name in version.by_hand} | version.choices,
        automatic=version.author_id is None,
        key=version.pk,
    )


def histories(alerts: Sequence[Alert]) -> dict[int, list[Statement]]:
    """Each warning's statements in order."""
    brief = Version.objects.only("alert", "author", "geometry", "parts", "choices", *_SHARED)
    found = defaultdict(list)
    for version in brief.filter(alert__in=alerts).order_by("time", "pk"):
        found[version.alert_id].append(statement_of(version))
    return found


def clock(history: Sequence[Statement]) -> datetime:
    """Now, for an actual warning. It never runs back, though the servers' clocks may differ."""
    return max([now(), *(one.time for one in history[-1:])])


def voice_of(alert: Alert, issuer: Issuer) -> Voice:
    return Voice(issuer, alert.reality, alert.site.as_radar() if alert.site else None)


def version_of(alert: Alert, statement: Statement, history: Sequence[Statement], issuer: Issuer) -> Version:
    """With its words, and not yet saved."""
    earlier = [one for one in history if one.is_published]
    previous = earlier[-1] if earlier and statement.is_published else None
    return Version(
        **{name: getattr(statement, name) for name in _SHARED},
        **words_of(statement, voice_of(alert, issuer), previous),
        alert=alert,
        choices=dict(statement.choices),
        geometry=to_geos(statement.geometry),
        parts=statement.parts and to_geos(statement.parts),
        number=len(earlier) + 1 if statement.is_published else None,
        previous_id=previous.key if previous else None,
    )


def add(alert: Alert, statement: Statement, history: list[Statement], issuer: Issuer, author: Any = None) -> None:
    """Saves a version and its warning, and adds it to `history`. Call it under `hold_warnings`."""
    version = version_of(alert, statement, history, issuer)
    if alert.pk is None:
        alert.time, alert.ends, alert.geometry = version.time, version.expires, version.geometry
        alert.level = version.level
        alert.save()
    version.author = author
    version.save()
    history.append(replace(statement, key=version.pk, automatic=author is None))
    history.sort(key=lambda one: one.time)
    settle(alert, history, issuer.settings.hold)
    if version.number:
        published.send(Version, version=version)


def settle(alert: Alert, history: Sequence[Statement], hold: timedelta) -> None:
    """Brings a warning's row in line with its versions. Call it under `hold_warnings`."""
    found = standing(history, hold, clock(history) if alert.mode == Mode.ACTUAL else None)
    assert found
    show(alert, found)
    alert.time = history[0].time
    alert.issued_at = next((one.time for one in history if one.is_published), None)
    alert.last_seen = max(
        (seen_at(one.evidence) for one in history if one.kind == "draft" and one.evidence), default=None
    )
    alert.revision += 1
    alert.save()


def show(alert: Alert, found: Standing) -> None:
    alert.state, alert.ends = found.state, found.ends
    alert.current_id, alert.proposal_id = found.current.key, found.proposal.key if found.proposal else None
    alert.level, alert.geometry = found.current.level, to_geos(found.current.geometry)


def update_due(alert: Alert) -> Due | None:
    if not (alert.state in OPEN and alert.proposal and alert.current):
        return None
    reason = reason_to_update(
        Standing(alert.state, statement_of(alert.current), statement_of(alert.proposal), alert.ends)
    )
    return Due(reason) if reason else None
