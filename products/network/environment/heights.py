"""The stored sources of a radar's isotherm heights."""

from datetime import datetime

from django.contrib.gis.measure import D

from products.network.environment.forecasts import columns_for
from products.network.models import HeightEntry, MonthlyHeights, Site, Sounding
from radar.environment import MAX_AGE, MAX_DISTANCE_KM, Launch, choose_environment
from radar.model.environment import Environment
from radar.text import Text


def environment_for(site: Site, time: datetime, given: Environment | None = None) -> tuple[Environment, list[Text]]:
    """A forecaster's entry goes before heights that were `given` with the file. The notes name any doubt."""
    entries = HeightEntry.objects.filter(site=site.pk, valid_from__lte=time, valid_until__gte=time)
    if entry := entries.order_by("-pk").first():
        given = Environment(entry.h0_km, entry.h20_km, "manual", time=entry.created_at)
    near = Sounding.objects.defer("levels").filter(
        time__range=(time - MAX_AGE, time + MAX_AGE), location__dwithin=(site.geometry, D(km=MAX_DISTANCE_KM))
    )
    launches = [
        Launch(row.station, row.time, row.location.y, row.location.x, row.environment) for row in near.order_by("pk")
    ]
    monthly = {row.month: (row.h0_km, row.h20_km) for row in MonthlyHeights.objects.filter(site=site.pk)}
    columns = columns_for(site, time)
    return choose_environment(site.as_radar(), time, entered=given, launches=launches, columns=columns, monthly=monthly)
