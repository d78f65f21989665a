"""Automatic drafts, made in the transaction that follows a volume's storms.

An actual warning's drafts are a record of what forecasters were shown, and only grow. The others are made anew when
their volumes change, so that the order in which an archive arrives does not show in them.
"""

from collections.abc import Sequence, Set
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone

from products.alerts.decisions.evidence import mode_of
from products.alerts.drafts.rounds import Moment, concerns, review
from products.alerts.lifecycle.history import histories, hold_warnings, settle
from products.alerts.models import Alert, LateVolume, Mode, Policy, Version
from products.common.tasks import LIVE
from products.ingest.models import LIVE_AGE, Volume
from products.ingest.queueing import queue_of
from products.network.models import Site
from products.storms.models import StormStep
from products.storms.signals import storms_followed
from products.storms.steps.updates import Followed

_LATE = timedelta(minutes=10)  # by then a radar has finished a newer volume
_GRACE = timedelta(seconds=10)  # for that volume to arrive, as it does when a broken link is mended
_LONGEST_WAIT = timedelta(minutes=1)  # for one that has arrived to be processed


@receiver(storms_followed)
def draft_warnings(followed: Followed, **_: Any) -> None:
    live = [volume for volume in followed.volumes if mode_of(volume) == Mode.ACTUAL]
    if past := [volume for volume in followed.volumes if volume not in live]:
        _redraft(past)
    if live:
        _draft_live(live[0], followed.storms)


def _draft_live(volume: Volume, storms: Set[int]) -> None:
    assert volume.site and volume.time
    policy, waiting = Policy.load(), LateVolume.objects.filter(site=volume.site)
    if not waiting.exists() and not (storms and concerns(Moment.present(), storms, policy)):
        return
    hold_warnings(Mode.ACTUAL)
    earlier = waiting.first()
    storms = {*storms, *(earlier.storms if earlier else ())}
    newest = (
        Volume.objects.measured().filter(site=volume.site, simulated=False).latest("time")
        if volume.measured_at
        else volume
    )
    late = timezone.now() - (newest.time or volume.time) > _LATE
    if late or _more_is_coming(volume.site, volume):
        due = earlier.due if earlier else timezone.now() + _GRACE * late
        LateVolume(site=volume.site, storms=sorted(storms), due=due).save()
    else:
        waiting.delete()
        review(Moment.present(), storms, policy)


def draft_late_volumes() -> None:
    """Drafts for the radars whose newer volumes did not come."""
    for waiting in LateVolume.objects.filter(due__lte=timezone.now()).select_related("site"):
        if timezone.now() - waiting.due > _LONGEST_WAIT or not _more_is_coming(waiting.site):
            with transaction.atomic():
                hold_warnings(Mode.ACTUAL)
                if still := LateVolume.objects.filter(pk=waiting.pk).first():
                    still.delete()
                    review(Moment.present(), set(still.storms), Policy.load())


def _more_is_coming(site: Site, volume: Volume | None = None) -> bool:
    """Whether a live file of this radar waits for a worker, and may be newer than the volume."""
    unsettled = Volume.objects.filter(status__in=(Volume.Status.QUEUED, Volume.Status.PROCESSING), replay=False)
    own = unsettled.filter(Q(site_code=site.code) | Q(given_site_code=site.code), measured_at=None).only("name", "time")
    if volume:
        own = own.exclude(pk=volume.pk).exclude(time__lt=volume.time)
    return any(queue_of(other) == LIVE for other in own.order_by("-pk")[:100])


def _redraft(volumes: Sequence[Volume]) -> None:
    ids, times = [volume.pk for volume in volumes], [volume.time for volume in volumes if volume.time]
    drafts = Version.objects.drafted().exclude(alert__mode=Mode.ACTUAL)
    # The first release drafted from a cell, and named only its volume.
    made_by = Q(evidence__after_volume__in=ids) | Q(evidence__volume__in=ids) & ~Q(evidence__has_key="after_volume")
    old = drafts.filter(made_by, time__range=(min(times) - LIVE_AGE, max(times) + LIVE_AGE))
    policy = Policy.load()
    moments = []
    for volume in volumes:
        if volume.measured_at and volume.time and volume.site:
            moment = Moment(mode_of(volume), volume.time, volume.simulated, volume.replay, volume.site.code, volume.pk)
            moments.append((moment, set(StormStep.objects.filter(volume=volume).values_list("storm", flat=True))))
    if not old.exists() and not any(own and concerns(moment, own, policy) for moment, own in moments):
        return
    hold_warnings(Mode.ARCHIVE)
    outdated = dict(old.values_list("pk", "alert"))
    Version.objects.filter(pk__in=outdated).delete()
    for moment, own in moments:
        review(moment, own, policy)
    emptied = list(Alert.objects.filter(pk__in=outdated.values()))
    versions = histories(emptied)
    for alert in emptied:
        if any(not version.says_over for version in versions[alert.pk]):
            settle(alert, versions[alert.pk], policy)
        else:
            alert.delete()
