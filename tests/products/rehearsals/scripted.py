"""Offices and storms written out by hand, for days that are played with no database. Places are in km from ORIGIN."""

from dataclasses import replace

import shapely

from products.alerts.decisions.reach import Locality
from products.alerts.decisions.settings import DEFAULT_PERIOD_MIN, Issuer, Phrases, Settings
from products.alerts.text.standard_words import STANDARD
from radar.storms.sizes import size_from_mehs_mm
from radar.storms.views import Location, Look, View
from radar.text import Text
from tests.radar import made_cells

ORIGIN = Location(115.0, 30.0)
SETTINGS = Settings("orange", "red", 45, 60, 30, "balanced")
PERIOD_MIN = 120  # of these offices' signals, so that a short day sees one run out. None gives the standard's


def square(west_km, south_km, east_km, north_km):
    (west, east), (south, north) = (
        [ORIGIN.shifted(km, 0).longitude for km in (west_km, east_km)],
        [ORIGIN.shifted(0, km).latitude for km in (south_km, north_km)],
    )
    return shapely.box(west, south, east, north)


def issuer(key, counties=(), towns=(), period_min=PERIOD_MIN, **settings):
    """Counties and towns are pairs of a name and a shape. With no county, it stands for no office."""
    phrases = {
        level: Phrases(
            period_min or DEFAULT_PERIOD_MIN[level],
            *(Text(words[name], words[f"{name}_zh"]) for name in ("text", "advice", "lifting")),
            words["sms_zh"],
        )
        for level, words in STANDARD.items()
    }

    def lookup(places):
        return lambda shape: [Locality(name, name, "", own) for name, own in places if own.intersects(shape)]

    area = shapely.union_all([shape for _, shape in counties]) if counties else None
    own = replace(SETTINGS, **settings)
    return Issuer(key, Text("", "气象台"), area, own, phrases, lookup(counties), lookup(towns), auto_issue=True)


def view(minutes, track, place, level, mehs_mm, motion, site="Z9001", volumes=3):
    sizes = size_from_mehs_mm(max(mehs_mm, 19), made_cells.DEFAULTS)
    time = made_cells.scan(minutes).time
    return View(site, time, track, place, 80, True, level, False, 58, 40, 50, mehs_mm, *sizes, motion, volumes)


def look(minutes, views, site="Z9001", complete=True):
    scan = made_cells.scan(minutes)
    scan = replace(scan, site=replace(scan.site, code=site), complete=complete)
    return Look(site, scan, made_cells.DEFAULTS, tuple(views))
