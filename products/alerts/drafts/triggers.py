"""Automatic drafts, made in the transaction that follows a volume's storms.

An actual warning's drafts are a record of what forecasters were shown, and only grow. The others are made anew when
their volumes change, so that the order in which an archive arrives does not show in them.
"""

import logging
from collections.abc import Callable, Sequence, Set
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone

from products.alerts.decisions.storms import GRACE, LATE
from products.alerts.drafts.rounds import concerns, draft
from products.alerts.facts.weather import Weather
from products.alerts.lifecycle.history import histories, hold_warnings, settle
from products.alerts.models import Alert, FailedDraft, LateVolume, Mode, Policy, Version
from products.common.reality import LIVE_AGE
from products.common.tasks import LIVE
from products.ingest.models import Volume
from products.ingest.queueing import queue_of
from products.network.models import Site
from products.storms.models import GroundHail, StormStep
from products.storms.signals import storms_followed
from products.storms.steps.updates import Followed

logger = logging.getLogger(__name__)

_LONGEST_WAIT = timedelta(minutes=1)  # for a newer volume that has arrived to be processed
_RETRY_LIMITS = timedelta(seconds=5), timedelta(hours=1)


@receiver(storms_followed)
def draft_warnings(followed: Followed, **_: Any) -> None:
    live = [volume for volume in followed.volumes if volume.is_live()]
    if past := [volume for volume in followed.volumes if volume not in live]:
        _attempt(lambda: _redraft(past), past, followed.storms)
    if live:
        _attempt(lambda: _draft_live(live[0], followed.storms), live[:1], followed.storms)


def _attempt(work: Callable[[], Exception | None], volumes: Sequence[Volume], storms: Set[int]) -> None:
    """An error in drafting undoes the drafting alone. It is stored, to be tried again and told to the duty desk."""
    try:
        with transaction.atomic():
            error = work()
    except Exception as raised:
        error = raised
    if error is None:
        return
    logger.error("drafting failed after the volumes %s", [volume.pk for volume in volumes], exc_info=error)
    now = timezone.now()
    for volume in volumes:
        new: dict[str, Any] = {"site_id": volume.site_id, "storms": [], "since": now, "due": now}
        failed = FailedDraft.objects.get_or_create(volume=volume.pk, defaults=new)[0]
        failed.storms = sorted({*failed.storms, *storms})
        failed.due = now + min(max((now - failed.since) / 10, _RETRY_LIMITS[0]), _RETRY_LIMITS[1])
        failed.save()


def retry_failed_drafts() -> None:
    """A volume that has grown old meanwhile gets its drafts as an archive."""
    for failed in FailedDraft.objects.filter(due__lte=timezone.now()).order_by("since")[:20]:
        with transaction.atomic():
            if volume := Volume.objects.select_related("site").filter(pk=failed.volume).first():
                storms = set(failed.storms)
                work = partial(_draft_now, failed.site, storms) if volume.is_live() else partial(_redraft, [volume])
                _attempt(work, [volume], storms)
            FailedDraft.objects.filter(pk=failed.pk, due=failed.due).delete()  # unless it has failed again


def draft_for_ground_hail() -> None:
    """Drafts for the storms that a report has joined or left, with no wait for a volume. An error leaves them due."""
    for simulated in (False, True):
        due = GroundHail.objects.filter(drafted=False, simulated=simulated)
        if not (rows := list(due)):
            continue
        with transaction.atomic():
            hold_warnings(Mode.EXERCISE if simulated else Mode.ACTUAL)
            weather = Weather.present(simulated)
            if error := draft(weather, {row.storm for row in rows}, Policy.load()):
                logger.error("drafting failed after the reports %s", [row.report for row in rows], exc_info=error)
            else:
                due.filter(pk__in=[row.pk for row in rows]).update(drafted=True)


def draft_for_motion(newest: StormStep) -> None:
    """Drafts for a storm whose motion has been corrected, with no wait for a volume."""
    volume, storms = newest.volume, {newest.storm_id}
    assert volume.site
    work = partial(_draft_now, volume.site, storms) if volume.is_live() else partial(_redraft, [volume])
    _attempt(work, [volume], storms)


def _draft_now(site: Site, storms: Set[int]) -> Exception | None:
    hold_warnings(Mode.ACTUAL)
    return draft(Weather.live(site.code), storms, Policy.load())


def _draft_live(volume: Volume, storms: Set[int]) -> Exception | None:
    assert volume.site and volume.time
    policy, waiting = Policy.load(), LateVolume.objects.filter(site=volume.site)
    if not waiting.exists() and not concerns(Weather.live(volume.site.code), storms, policy.settings):
        return None
    hold_warnings(Mode.ACTUAL)
    earlier = waiting.first()
    storms = {*storms, *(earlier.storms if earlier else ())}
    newest = _newest_volume(volume.site) if volume.measured_at else volume
    late = timezone.now() - ((newest and newest.time) or volume.time) > LATE
    if late or _more_is_coming(volume.site, volume):
        due = earlier.due if earlier else timezone.now() + GRACE * late
        LateVolume(site=volume.site, storms=sorted(storms), due=due).save()
        return None
    waiting.delete()
    return draft(Weather.live(volume.site.code), storms, policy)


def draft_late_volumes() -> None:
    """Drafts for the radars whose newer volumes did not come."""
    for waiting in LateVolume.objects.filter(due__lte=timezone.now()).select_related("site"):
        if timezone.now() - waiting.due > _LONGEST_WAIT or not _more_is_coming(waiting.site):
            with transaction.atomic():
                hold_warnings(Mode.ACTUAL)
                if still := LateVolume.objects.filter(pk=waiting.pk).first():
                    still.delete()
                    newest = _newest_volume(waiting.site)
                    storms = set(still.storms)
                    _attempt(partial(_draft_now, waiting.site, storms), [newest] if newest else [], storms)


def _newest_volume(site: Site) -> Volume | None:
    return Volume.objects.measured().filter(site=site, simulated=False).order_by("time").last()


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
    rounds = []
    for volume in volumes:
        if volume.measured_at and volume.time and volume.site:
            weather = Weather(volume.reality(), volume.time, volume.site.code, volume.pk)
            rounds.append((weather, set(StormStep.objects.filter(volume=volume).values_list("storm", flat=True))))
    if not old.exists() and not any(own and concerns(weather, own, policy.settings) for weather, own in rounds):
        return
    hold_warnings(Mode.ARCHIVE)
    outdated = dict(old.values_list("pk", "alert"))
    Version.objects.filter(pk__in=outdated).delete()
    for weather, own in rounds:
        if error := draft(weather, own, policy):
            raise error  # so that the old drafts stay
    emptied = list(Alert.objects.filter(pk__in=outdated.values()))
    history = histories(emptied)
    for alert in emptied:
        if any(not one.says_over for one in history[alert.pk]):
            settle(alert, history[alert.pk], policy.settings.hold)
        else:
            alert.delete()
