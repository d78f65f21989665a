"""Calibration's proposal for a radar's chance of hail."""

import math

from products.common.reality import Reality
from products.network.models import Site
from products.storms.models import StormStep
from products.verification.chance.hours import HOUR, THREATENING, Hour, hour_of
from products.verification.scores.query import Query
from radar.model.thresholds import Thresholds
from radar.scores.calibration import CHANCE, LEAST, Cases, Proposal
from radar.scores.chance_fit import fit_chance
from radar.scores.chance_grid import EVERY

# Each forecast is made again for every pair of values, so a long period is sampled evenly.
_MOST_HOURS, _MOST_FORECASTS = 120, 240


def propose_chance(query: Query, present: Thresholds) -> Proposal:
    steps = StormStep.objects.filter(
        THREATENING, simulated=query.simulated, replay=False, time__range=(query.since, query.until)
    )
    hours = [
        Hour(site, query.simulated, start)
        for site in Site.objects.filter(code__in=query.site)
        for start in sorted(set(map(hour_of, steps.filter(site_code=site.code).values_list("time", flat=True))))
    ]
    hours = [hour for hour in hours if hour.is_whole()]
    hours = hours[:: max(math.ceil(len(hours) / _MOST_HOURS), 1)]
    stride = max(math.ceil(len(hours) * (HOUR / EVERY) / _MOST_FORECASTS), 1)
    forecasts = (one for hour in hours for one in hour.forecasts(stride) if one.reality != Reality.REPLAY)
    hail_days, fit = fit_chance(((one.grid, one.outlooks) for one in forecasts), present, LEAST.hail_days)
    return Proposal(CHANCE, CHANCE, 0.0, Cases(hail_days, 0, 0), None, chance_fit=fit)
