"""Ending the live drafts that re-processing has shown to be false."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Max

from products.alerts import composing
from products.alerts.actions import add
from products.alerts.evidence import now
from products.alerts.models import Alert, Kind, Mode, Policy, State, Version, WarningLevel
from products.alerts.standing import clock, histories, hold_warnings
from products.ingest.models import LIVE_AGE
from products.storms.models import Cell


@transaction.atomic
def end_false_drafts() -> None:
    """Each gets a last draft that is valid for no time. A dismissal would hide the storm if hail then came."""
    policy = Policy.load()
    if _false_drafts(policy):
        hold_warnings(Mode.ACTUAL)
        alerts = _false_drafts(policy)
        versions = histories(alerts)
        for alert in alerts:
            assert alert.current
            last = composing.ending(alert.current, Kind.DRAFT, clock(versions[alert.pk]), {}, policy)
            add(last, versions[alert.pk], policy)


def _false_drafts(policy: Policy) -> list[Alert]:
    """Untouched drafts whose last cell is no longer of hail, and that no earlier cell holds up."""
    # An older volume, processed again, makes no live draft, so a warning would not learn of its storm's new track.
    drafts = Alert.objects.filter(mode=Mode.ACTUAL, state=State.DRAFT, ends__gt=now(), last_seen__gte=now() - LIVE_AGE)
    touched = Version.objects.filter(alert__in=drafts).exclude(kind=Kind.DRAFT)
    alerts = list(drafts.exclude(pk__in=touched.values("alert")))
    tracks = {track for alert in alerts for track in alert.tracks}
    cells = Cell.objects.filter(track__in=tracks, level__in=WarningLevel.values)
    last_hail = dict(cells.values_list("track").annotate(Max("time")).order_by())
    held_since = now() - timedelta(minutes=policy.hold_min)

    def stands(alert: Alert) -> bool:
        since = min(alert.last_seen or held_since, held_since)
        return any(last_hail[track] >= since for track in alert.tracks if track in last_hail)

    return [alert for alert in alerts if not stands(alert)]
