"""A simulated hail day: a supercell seen in four volumes, of which the case holds the last three."""

from datetime import timedelta
from functools import cache

from django.contrib.gis.geos import Point

from products.cases.models import Case, area_of
from products.ingest.receiving import Delivery, receive
from products.reports.models import Report, State
from products.storms.models import Cell
from radar.simulator import heavy_rain, supercell
from tests.volumes import HEIGHTS, START, storm_file

MINUTES = (0, 6, 12, 18)


def at(minutes):
    return START + timedelta(minutes=minutes)


@cache
def radar_file(minutes):
    return storm_file(minutes, storms=[supercell(40, 50), heavy_rain(-30, 40)])


def make_case(since=3, until=30, extent=(114.2, 34.8, 116.0, 36.0), **fields):
    fields = {"name": "六月一日 supercell", "simulated": True} | fields
    return Case.objects.create(since=at(since), until=at(until), geometry=area_of(extent), **fields)


def make_report(minutes, position, diameter_mm, **fields):
    fields = {"state": State.CONFIRMED, "simulated": True} | fields
    return Report.objects.create(
        time=at(minutes), geometry=Point(position, srid=4326), diameter_mm=diameter_mm, **fields
    )


def make_hail_day():
    for minutes in MINUTES:
        receive(*radar_file(minutes), Delivery(environment=HEIGHTS))
    storm, rain = Cell.objects.filter(time=at(12)).order_by("-max_dbz")
    make_report(14, storm.geometry.coords, 25, contact="13800138000", place="<b>东村</b>")
    make_report(20, storm.geometry.coords, 40)
    make_report(13, rain.geometry.coords, 0)
    make_report(15, rain.geometry.coords, 90, state=State.REJECTED)
    return make_case(notes="Roofs holed.\n<script>alert(1)</script>", tags=["超级单体", "tbss"])
