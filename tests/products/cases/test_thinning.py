"""Retention of results."""

from datetime import timedelta

import pytest
from django.utils import timezone

from products.alerts.models import Alert
from products.cases.tasks import thin_results
from products.exchange.models import Change
from products.ingest.models import Volume
from products.ingest.queueing import requeue
from products.reports.models import Report
from products.storms.models import Cell, Membership, Storm, StormStep, Track
from products.verification.calibration.fits import propose
from products.verification.scores.query import Query
from radar.simulator import heavy_rain, supercell
from radar.text import InputError
from tests.products.cases.hail_day import at, make_case, make_report
from tests.volumes import ingest

PERIOD = {"simulated": "true", "since": at(-60).isoformat(), "until": at(60).isoformat()}


@pytest.fixture(autouse=True)
def old_day(tasks_run, settings):
    """A hailstorm, a shower with a report of no hail, and a shower that nobody saw."""
    for minutes in (0, 6, 12):
        ingest(minutes, storms=[supercell(40, 50), heavy_rain(-30, 40), heavy_rain(-20, -70)])
    cells = Cell.objects.filter(time=at(6))
    make_report(8, cells.get(level="severe").geometry.coords, 25)
    make_report(7, min(cell.geometry.coords for cell in cells), 0)
    Volume.objects.update(measured_at=timezone.now() - timedelta(days=31))
    settings.KEEP_RESULTS_DAYS = 30


def counts():
    return [model.objects.count() for model in (Cell, Membership, StormStep, Track, Storm)]


def test_only_the_ordinary_storm_goes_and_every_score_stays(client_as):
    client = client_as("forecaster")

    def scores():
        queries = ({}, {"max_range_km": 70}, {"in_bbox": "114,34,116,35"}, {"by": "range"}, {"seeded": "exclude"})
        answers = [client.get("/api/v1/verification/", PERIOD | query) for query in queries]
        assert {answer.status_code for answer in answers} == {200}
        return [answer.json() for answer in answers]

    before, others = scores(), [model.objects.count() for model in (Alert, Report, Change)]
    assert counts() == [9, 9, 9, 3, 3] and before[0]["sample"]["cells"] == 9
    thin_results()
    assert counts() == [6, 6, 6, 2, 2] and not Cell.objects.filter(geometry__strictly_below="POINT(115 35)").exists()
    assert scores() == before
    assert [model.objects.count() for model in (Alert, Report, Change)] == others
    assert len(client.get("/map/page/frame/", {"time": at(12).isoformat()}).json()["cells"]) == 2

    requeue(Volume.objects.all())
    assert counts() == [9, 9, 9, 3, 3] and scores() == before


@pytest.mark.parametrize("days", [0, 32, 10**9])
def test_nothing_goes_by_default_or_before_its_time(settings, days):
    settings.KEEP_RESULTS_DAYS = days
    thin_results()
    assert Cell.objects.count() == 9


def test_a_case_keeps_all_its_cells():
    make_case(0, 30)
    thin_results()
    assert Cell.objects.count() == 9


def test_calibration_refuses_a_period_whose_measurements_have_gone():
    thin_results()
    with pytest.raises(InputError, match="retention has removed measurements up to 2024-06-01"):
        propose(Query(since=at(-60), until=at(60), simulated=True), Volume.objects.first().thresholds.as_radar())
