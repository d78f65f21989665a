import pytest
from django.contrib.gis.geos import MultiPolygon, Point

from products.cases.models import Case, area_of
from products.cases.tasks import suggest_cases
from products.ingest.receiving import receive
from products.network.models import Boundary
from products.reports.models import State
from products.storms.models import Cell
from tests.products.cases.hail_day import at, make_case, make_report, radar_file

pytestmark = pytest.mark.django_db


def suggested():
    suggest_cases()
    return list(Case.objects.filter(state=Case.State.SUGGESTED).order_by("since", "pk"))


def test_hail_is_grouped_by_place_and_day():
    outline = MultiPolygon(area_of((114, 34, 117, 36)))
    Boundary.objects.create(
        code="3717", level="prefecture", name="菏泽市", geometry=outline, label_point=Point(115, 35)
    )
    make_report(0, (115, 35), 10)
    make_report(540, (115.5, 35.2), None)  # 01:00 the next morning
    make_report(10, (104, 25), 10)
    make_report(1440, (115, 35), 10)
    make_report(20, (115, 35), 10, simulated=False)
    make_report(0, (120, 45), 0)
    make_report(0, (90, 45), 30, state=State.PENDING)
    found = [(case.name, case.since, case.until, case.simulated) for case in suggested()]
    assert found == [
        ("2024-06-01 菏泽市", at(-30), at(570), True),
        ("2024-06-01 25.0°N 104.0°E", at(-20), at(40), True),
        ("2024-06-01 菏泽市", at(-10), at(50), False),
        ("2024-06-02 菏泽市", at(1410), at(1470), True),
    ]
    stored = list(Case.objects.order_by("pk").values())
    suggest_cases()
    assert list(Case.objects.order_by("pk").values()) == stored


def test_a_suggestion_grows_with_the_day_and_joins_its_neighbour():
    make_report(0, (115, 35), 10)
    make_report(120, (117, 35), 10)
    first, _ = suggested()
    make_report(60, (116, 35), 10)
    (joined,) = suggested()
    assert (joined.pk, joined.since, joined.until) == (first.pk, at(-30), at(150))
    assert joined.geometry.contains(Point(117, 35))


@pytest.mark.parametrize("action", ["keep", "dismiss"])
def test_a_decided_day_is_not_suggested_again_or_changed(client_as, action):
    make_report(0, (115, 35), 10)
    (case,) = suggested()
    assert client_as("observer").post(f"/cases/{case.pk}/{action}/").status_code == 403
    client_as("forecaster").post(f"/cases/{case.pk}/{action}/")
    make_report(200, (115.2, 35), 10)
    assert not suggested()
    assert Case.objects.values_list("until", "state").get() == (
        at(30),
        {"keep": "kept", "dismiss": "dismissed"}[action],
    )


def test_hail_within_a_longer_case_is_not_suggested():
    make_case(-2000, 60)
    make_report(0, (115, 35), 10)
    assert not suggested()


def test_a_severe_storm_of_long_ago_is_suggested_when_its_file_arrives(tasks_run):
    receive(*radar_file(0))
    (case,) = suggested()
    assert case.name.startswith("2024-06-01 Z0001")
    assert case.geometry.contains(Cell.objects.get(level="severe").geometry)
