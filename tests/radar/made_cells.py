"""Cells, scans and histories written out by hand, for the tests of judging."""

import math
from dataclasses import fields, replace
from datetime import UTC, datetime, timedelta

from radar.judge.judging import judge_one
from radar.model.environment import Environment
from radar.model.geometry import lonlat_to_polar, to_xy, xy_to_lonlat
from radar.model.measurements import Cell, Component, Measurement, Scan, SweepSummary
from radar.model.signatures import Signatures
from radar.thresholds import thresholds_for
from radar.track.linking import link
from radar.volume import Site

START = datetime(2024, 5, 3, 6, tzinfo=UTC)
DEFAULTS = thresholds_for("S")
HAILSTORM = ((1.5, 55), (3.0, 58), (4.5, 62), (6.0, 60), (8.0, 54), (10.0, 42))  # POSH 54.7 under the usual scan
SHOWER = ((1.5, 44), (3.0, 40), (4.5, 32))


def thresholds(overrides):
    return thresholds_for("S", overrides)


def scan(minutes=0, band="S", altitude_m=0.0, wind_profile=None, **air):
    return Scan(
        site=Site("Z9999", "", 30.0, 115.0, altitude_m, band),
        time=START + timedelta(minutes=minutes),
        environment=replace(Environment(4.0, 7.0, "manual"), **air),
        sweeps=(SweepSummary(0.5, 55.0, ("dbz",)),),
        max_range_km=460.0,
        wind_profile=wind_profile,
    )


def cell(profile=HAILSTORM, x_km=0.0, y_km=80.0, lean=(0.0, 0.0), **values):
    """`lean` is km east and north for each km of height. Values of the signatures may be given too."""
    height_km, dbz = max(profile, key=lambda pair: pair[1])
    top_km = profile[-1][0]
    signatures = {field.name: values.pop(field.name) for field in fields(Signatures) if field.name in values}
    plain = Cell(
        x_km=x_km,
        y_km=y_km,
        latitude=30.7,
        longitude=115.0,
        azimuth_deg=math.degrees(math.atan2(x_km, y_km)) % 360,
        range_km=math.hypot(x_km, y_km),
        components=tuple(
            Component(0.5 + n, x_km + lean[0] * km, y_km + lean[1] * km, km, float(z), 30.0, 20.0)
            for n, (km, z) in enumerate(profile)
        ),
        max_dbz=float(dbz),
        max_dbz_height_km=height_km,
        echo_top_km=top_km + 2,
        strong_top_km=top_km + 1,
        h45_km=top_km - 0.5 if dbz >= 45 else None,
        ceiling_km=25.0,
        vil_kg_m2=20.0,
        vil_density_g_m3=2.0,
        area_55_km2=0.0,
        signatures=Signatures(**signatures),
    )
    return replace(plain, **values)


def history(*cells, minutes=6):
    """The history of the last cell, when they follow each other on one track."""
    previous = []
    for n, one in enumerate(cells):
        [linked] = link(previous, Measurement(scan(n * minutes), (one,)), DEFAULTS)
        assert linked.previous == (0 if n else None)
        previous = [linked.history]
    return previous[0]


def verdict(name, *cells, under=None, limits=None, overrules=None):
    """One method's verdict on the last of a track's cells."""
    return judge_one(name, cells[-1], history(*cells), under or scan(), thresholds(limits), overrules or {})


LOOKS = {"none": {"profile": SHOWER}, "hail": {}, "severe": {"area_55_km2": 150.0}}


def volume_of(under, cells):
    """Any radar's measurement of cells at places from the usual radar: (level, km east, km north, other values…)."""
    made = []
    for level, east_km, north_km, *values in cells:
        longitude, latitude = map(float, xy_to_lonlat(scan().site, east_km, north_km))
        x_km, y_km = map(float, to_xy(*lonlat_to_polar(under.site, longitude, latitude)))
        made.append(cell(x_km=x_km, y_km=y_km, longitude=longitude, latitude=latitude, **LOOKS[level] | dict(*values)))
    return Measurement(under, tuple(made))
