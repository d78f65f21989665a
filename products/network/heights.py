"""Choosing the isotherm heights for a radar and a time."""

from dataclasses import replace
from datetime import datetime

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.measure import D

from products.network.models import Site, Sounding
from radar.environment import MAX_AGE, MAX_DISTANCE_KM, assumed_environment
from radar.environment.sources import remoteness
from radar.model.environment import Environment


def environment_for(site: Site, time: datetime, given: Environment | None = None) -> Environment:
    """A forecaster's entry, else heights `given` with the file, else the nearest sounding, else the month's usual.

    Entered heights keep a sounding's CAPE and shear.
    """
    sounded = _from_sounding(site, time)
    entries = site.height_entries.filter(valid_from__lte=time, valid_until__gte=time)
    if entry := entries.order_by("-pk").first():
        given = Environment(entry.h0_km, entry.h20_km, "manual", time=entry.created_at)
    if given:
        return replace(given, cape_j_kg=sounded.cape_j_kg, shear_0_6_m_s=sounded.shear_0_6_m_s) if sounded else given
    if sounded:
        return sounded
    monthly = {row.month: (row.h0_km, row.h20_km) for row in site.monthly_heights.all()}
    return assumed_environment(site.latitude, time, monthly)


def _from_sounding(site: Site, time: datetime) -> Environment | None:
    near = Sounding.objects.defer("levels").filter(
        time__range=(time - MAX_AGE, time + MAX_AGE), location__dwithin=(site.geometry, D(km=MAX_DISTANCE_KM))
    )
    found = near.annotate(distance=Distance("location", site.geometry))
    best = min(found, key=lambda row: remoteness(row.distance.km, row.time - time), default=None)
    if best is None:
        return None
    return Environment(
        best.h0_km,
        best.h20_km,
        "sounding",
        best.station,
        best.time,
        best.wet_bulb_zero_km,
        best.cape_j_kg,
        best.shear_0_6_m_s,
    )
