from products.common.access import Person
from products.reports.models import Report
from products.verification.pages.listings import list_score
from products.verification.scores.study import Study, verify
from tests.products.alerts.weather import KM_PER_MIN, at, box, do, place, see
from tests.products.verification.paper import query


def report(minutes, east_km, north_km):
    Report.objects.create(time=at(minutes), geometry=place(east_km, north_km), diameter_mm=30, state="confirmed")


def test_a_storm_and_a_missed_report_each_count_once_however_many_radars_see_them(db):
    for minutes in (0, 6, 12):
        for site in ("Z9001", "Z9002"):
            see(minutes, "severe", ("severe", 40, -60), site=site)
    report(8, 8 * KM_PER_MIN, 80)
    report(8, 50, 20)
    result = verify(query())
    counts = [
        (score.hits, score.misses, score.false_alarms) for score in map(result.score, ("level_severe", "storm_severe"))
    ]
    assert counts == [(6, 2, 6), (1, 1, 1)]
    (entry,) = list_score(Study(query()), Person("admin", None), "storm_severe", "hits")
    assert entry.map_url.count("track=") == 1 and entry.latitude > 30.5


def test_an_area_stops_counting_when_an_update_removes_it(live):
    live(0, "severe")
    do("issue", geometry=box(-20, 60, 60, 100))
    report(5, 30, 95)
    live(6, "severe")
    do("update", geometry=box(-20, 60, 60, 85))
    report(9, 30, 95)
    issued = verify(query()).score("warnings_issued")
    assert (issued.hits, issued.misses) == (1, 1)
