"""Keeps each hour's counts in line with the stored storms, and adds them up for a period."""

import logging
import time
from collections import Counter, defaultdict
from datetime import timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Count, Sum
from django.dispatch import receiver
from django.utils import timezone

from products.common.reality import Reality
from products.network.models import Site
from products.storms.signals import storms_followed
from products.storms.steps.updates import Followed
from products.verification.chance.hours import AHEAD, HOUR, Hour, hour_of
from products.verification.models import ScoredHour, UnscoredHour
from products.verification.scores.query import Query
from products.verification.scores.results import ChanceScores
from radar.scores.chance import COUNTS_SHAPE, POINTS, count_forecast, lead_scores
from radar.scores.chance_grid import MOVED
from radar.scores.trials import Floats

logger = logging.getLogger(__name__)

_ON_ITS_WAY = timedelta(minutes=10)  # from the start of a volume until it is stored


@receiver(storms_followed)
def note_hours(followed: Followed, **_: Any) -> None:
    """A volume belongs to its own hour's forecasts, and is the outcome of those before it."""
    hours = {
        (volume.site_id, volume.simulated, hour_of(volume.time + shift))
        for volume in followed.volumes
        if volume.site_id and volume.time
        for shift in (-AHEAD, -AHEAD / 2, timedelta(), MOVED)
    }
    UnscoredHour.objects.bulk_create(UnscoredHour(site_id=pk, simulated=flag, start=at) for pk, flag, at in hours)


def score_due_hours(seconds: float) -> None:
    """Those whose forecasts have run out, newest first, for about so long."""
    ends = time.monotonic() + seconds
    due = UnscoredHour.objects.filter(start__lte=timezone.now() - HOUR - AHEAD - _ON_ITS_WAY)
    while time.monotonic() < ends and (first := due.order_by("-start").first()):
        # A note that comes during the scoring stays, and brings the hour back.
        same = due.filter(site=first.site_id, simulated=first.simulated, start=first.start)
        notes = list(same.values_list("pk", flat=True))
        try:
            _score(Hour(first.site, first.simulated, first.start))
        except (ArithmeticError, LookupError, ValueError, Site.DoesNotExist):  # it must not hold up the other hours
            logger.exception("The chance of hail could not be scored for %s", first)
        UnscoredHour.objects.filter(pk__in=notes).delete()


def _score(hour: Hour) -> None:
    if not hour.is_whole():
        return
    counts: dict[Reality, Floats] = defaultdict(lambda: np.zeros(COUNTS_SHAPE))
    forecasts: Counter[Reality] = Counter()
    for reality, grid, outlooks in hour.forecasts():
        if (own := count_forecast(grid, outlooks)).any():
            counts[reality] += own
            forecasts[reality] += 1
    key = {"site": hour.site, "start": hour.start}
    with transaction.atomic():
        ScoredHour.objects.filter(**key, reality__in=_realities(hour.simulated)).delete()
        for reality, own in counts.items():
            ScoredHour.objects.create(**key, reality=reality, forecasts=forecasts[reality], counts=_filled_bins(own))


def _filled_bins(counts: Floats) -> list[list[float]]:
    filled = np.argwhere(counts[..., POINTS]).tolist()
    return [[lead, number, *counts[lead, number].round(4).tolist()] for lead, number in filled]


def _realities(simulated: bool) -> list[Reality]:
    return [reality for reality in Reality if (reality == Reality.SIMULATED) == simulated]


def chance_scores(query: Query) -> list[ChanceScores]:
    """For the query's radars, and the whole hours that touch its period."""
    hours = ScoredHour.objects.filter(start__range=(hour_of(query.since), query.until))
    hours = hours.filter(site__code__in=query.site) if query.site else hours
    found = []
    for reality in _realities(query.simulated):
        counts, forecasts = np.zeros(COUNTS_SHAPE), 0
        # A radar's calm hours are alike, so the database hands them over as one.
        alike = hours.filter(reality=reality).values_list("counts").annotate(Count("pk"), Sum("forecasts"))
        for bins, times, own in alike.iterator():
            forecasts += own
            for lead, number, *sums in bins:
                counts[lead, number] += times * np.array(sums)
        if forecasts:
            found.append(ChanceScores(reality.value, forecasts, lead_scores(counts)))
    return found
