import pytest
from django.contrib.gis.geos import Polygon

from products.cases.models import Case
from tests.products.exchange import rows
from tests.volumes import START, ingest


@pytest.fixture
def filled(tasks_run):
    """Something in every layer, on both sides of a border."""
    rows.counties()
    for minutes in (0, 6):
        ingest(minutes)
    rows.report(115, place="西县 “冰雹”, 大", damage='=HYPERLINK("x")\n' + "雹" * 300)
    rows.report(117, place="东县", diameter_mm=None)
    rows.report(115.5, state="rejected", diameter_mm=199)
    for longitude in (115, 117):
        rows.warn(longitude, mode="exercise")
        area = Polygon.from_bbox((longitude, 35, longitude + 0.5, 35.5))
        Case.objects.create(name="个例", since=START, until=START.replace(hour=9), geometry=area, tags=["雹", "x"])
    return rows.client()
