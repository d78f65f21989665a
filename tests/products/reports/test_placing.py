"""Reports that name a place and give no coordinates. The places are invented."""

import pytest
import shapely

from products.network.boundaries.store import Division, polygons, store
from products.network.places.files import Named
from products.network.places.store import store_places
from products.reports.intake import store_table
from products.reports.models import Report
from products.reports.table.rows import Assumptions, read_reports

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def loaded(db):
    counties = {"东山县": (115.0, 38.0, 115.4, 38.4), "西山县": (114.0, 38.0, 114.4, 38.4)}
    store(Division("county", name, name, polygons(shapely.box(*box)), "") for name, box in counties.items())
    points = [("城关镇", 115.1, 38.1), ("城关镇", 114.1, 38.1), ("乙镇", 115.3, 38.1)]
    store_places(
        [
            *(Named("town", "", name, shapely.Point(*place)) for name, *place in points),
            Named("town", "", "甲乡", shapely.box(115.2, 38.2, 115.3, 38.3)),
            Named("station", "53999", "东山", shapely.Point(115.05, 38.05)),
        ]
    )


def read(header, cells):
    return read_reports(f"时间,直径(mm),{header}\n2024-05-03 14:20,10,{cells}".encode(), Assumptions())


@pytest.mark.parametrize(
    ("header", "cells", "place"),
    [
        ("县,乡镇", "东山县,甲乡", (115.25, 38.25, 7.1)),
        ("县,乡镇", "西山,城关", (114.1, 38.1, 5)),
        ("地点", "东山县城关镇丙村", (115.1, 38.1, 5)),
        ("县,乡镇", "东山县,城关镇、乙镇", (115.2, 38.1, 13.8)),
        ("县", "东山县", (115.2, 38.2, 28.3)),
        ("区站号", "53999", (115.05, 38.05, 1)),
        ("站名", "东山国家气象观测站", (115.05, 38.05, 1)),
        ("区站号,乡镇", "53999,丁乡", (115.2, 38.2, 28.3)),
        ("纬度,经度,县", ",,东山县", (115.2, 38.2, 28.3)),
        ("纬度,经度,县", "38.3,115.1,东山县", (115.1, 38.3, None)),
    ],
)
def test_the_finest_known_place_gives_the_position_and_its_uncertainty(header, cells, place):
    (seen,) = read(header, cells).observations
    assert (round(seen.longitude, 3), round(seen.latitude, 3), seen.uncertainty_km) == place


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("乡镇", "城关镇", "'城关镇' fits 2 places"),
        ("县,乡镇", "南山县,丁乡", "'南山县 丁乡' is not among"),
        ("区站号", "54511", "'54511'"),
    ],
)
def test_a_place_that_is_unknown_or_twofold_is_named(header, cells, cause):
    (refusal,) = read(header, cells).refused
    assert cause in refusal.en


def test_a_report_placed_by_its_county_moves_to_its_town_once_that_is_loaded():
    first = read("县,乡镇", "东山县,丁乡")
    assert "placed by their county: 丁乡" in first.account[1].en + first.account[2].en
    store_table(first.observations)
    store_places([Named("town", "", "丁乡", shapely.Point(115.35, 38.35))])
    assert store_table(read("县,乡镇", "东山县,丁乡").observations) == []
    report = Report.objects.get()
    assert (report.geometry.coords, report.uncertainty_km, report.place) == ((115.35, 38.35), 5, "东山县 丁乡")
