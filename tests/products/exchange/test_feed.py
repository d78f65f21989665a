import threading
from datetime import timedelta

import psycopg
import pytest
from django.contrib.gis.geos import MultiPolygon, Point, Polygon
from django.db import connection, transaction
from django.db.models import F

from products.cases.models import Case
from products.exchange.feed import log, reading
from products.exchange.layers import LAYERS
from products.exchange.models import Change
from products.ingest.models import Volume
from products.network.models import Boundary, Site
from products.reports.models import Report
from products.storms.models import Cell, Core, Track
from products.storms.tracks import results
from tests.products.exchange.rows import EAST, WEST, Follower, act, client, counties, listed, report, square, warn
from tests.volumes import ingest

pytestmark = pytest.mark.django_db


def assert_copied(follower):
    follower.catch_up()
    for layer in LAYERS:
        assert follower.copy(layer) == listed(follower.reader, layer), layer


def test_a_copy_equals_the_lists_through_late_volumes_withdrawals_and_moves(filled):
    followers = [Follower(filled, "limit=7"), *(Follower(client(admin_code=code)) for code in (WEST, EAST))]

    def move_the_radar():
        Site.objects.update(geometry=Point(117, 35, srid=4326), longitude=117)

    def swap_tracks():
        other = Track.objects.first()
        other.pk = None
        other.save()
        Cell.objects.filter(pk=Core.objects.exclude(cell=None).first().cell_id).update(track=other)

    steps = [
        lambda: act(warn(117), "cancel"),
        lambda: ingest(-6),
        lambda: results.withdraw(Volume.objects.latest("time")),
        lambda: Case.objects.first().sites.add(Site.objects.get()),
        swap_tracks,
        move_the_radar,
        lambda: Volume.objects.all().delete(),
    ]
    for step in steps:
        for follower in followers:
            assert_copied(follower)
        step()
    assert ("cells", "withdrawn") in {(layer, action) for layer, _, action in followers[0].catch_up()}
    assert_copied(followers[0])


def test_bulk_and_raw_writes_are_noted_and_writes_that_change_nothing_are_not():
    follower, first = Follower(client()), report()
    (second,) = Report.objects.bulk_create([Report(time=first.time, geometry=first.geometry)])
    first.save()
    Report.objects.update(contact="private", check_due=True)
    assert follower.catch_up() == [("reports", first.pk, "created"), ("reports", second.pk, "created")]
    with connection.cursor() as cursor:
        cursor.execute("UPDATE reports_report SET diameter_mm = 20")
        cursor.execute("DELETE FROM reports_report WHERE id = %s", [first.pk])
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE reports_report CASCADE")
    actions = [(second.pk, "updated"), (first.pk, "withdrawn"), (second.pk, "withdrawn")]
    assert follower.catch_up() == [("reports", *action) for action in actions]
    assert follower.catch_up() == []


@pytest.mark.parametrize("area", [{"admin_code": WEST}, {"in_bbox": "114,34,116,37"}])
def test_a_row_that_leaves_a_tokens_area_is_withdrawn_and_never_shown_outside(area):
    counties()
    reader, pk = client(**area), report(115).pk
    report(117)
    follower, steps = Follower(reader), []
    for longitude in (115.5, 117, 117.5, 115):
        follower.catch_up()
        Report.objects.filter(pk=pk).update(geometry=Point(longitude, 35, srid=4326))
        steps.append([action for *_, action in follower.catch_up()])
    assert steps == [["updated"], ["withdrawn"], [], ["created"]]
    Report.objects.update(geometry=Point(117, 35, srid=4326))
    late = reader.get("/api/v1/changes/").json()["results"]
    assert [(change["id"], change["data"]) for change in late] == [(pk, None)] * 5


def test_a_level_filter_withdraws_what_falls_below_it_but_tells_how_a_warning_ends():
    counties()
    follower, warning = Follower(client(admin_code=WEST), "level=severe"), warn(115, level="hail")
    assert follower.catch_up() == []
    act(warning, "update", level="severe")
    assert {(layer, action) for layer, _, action in follower.catch_up()} >= {("warnings", "created")}
    act(warning, "update", level="hail", geometry=square(117))
    act(warning, "cancel")
    assert ("warnings", warning, "withdrawn") in follower.catch_up()
    assert [row["properties"]["kind"] for row in follower.copy("messages").values()] == ["update", "update", "cancel"]


def test_drafts_never_appear_and_exercises_only_when_asked_for():
    warn(issue=False)
    exercise = warn(mode="exercise")
    assert Follower(client("forecaster")).catch_up() == []
    follower = Follower(client("forecaster"), "exercises=true")
    follower.catch_up()
    assert {pk: row["properties"]["mode"] for pk, row in follower.copy("warnings").items()} == {exercise: "exercise"}
    assert [row["properties"]["exercise"] for row in follower.copy("messages").values()] == [True]


def test_a_narrow_filter_gets_through_a_long_log_in_bounded_steps(monkeypatch):
    monkeypatch.setattr(reading, "_WINDOW", 3)
    monkeypatch.setattr(log, "_BATCH", 4)
    wanted = [report(longitude).pk for longitude in [115] * 9 + [117]][-1]
    assert Follower(client(), "in_bbox=116,34,118,36").catch_up() == [("reports", wanted, "created")]


def test_a_slow_transaction_is_neither_passed_over_nor_in_anybodys_way(transactional_db):
    follower, slow, quick = Follower(client()), report(), report()
    follower.catch_up()
    with psycopg.connect(**connection.get_connection_params()) as other:
        other.execute("UPDATE reports_report SET place = 'slow' WHERE id = %s", [slow.pk])
        Report.objects.filter(pk=quick.pk).update(place="quick")
        assert follower.catch_up() == [("reports", quick.pk, "updated")]
        other.commit()
        other.execute("DELETE FROM reports_report")
        other.rollback()
    assert follower.catch_up() == [("reports", slow.pk, "updated")]


def test_followers_see_the_same_order_and_each_change_once_while_writers_race(transactional_db):
    shared, seen, writing = report(diameter_mm=0), {}, threading.Event()

    def write():
        for _ in range(15):
            with transaction.atomic():
                mine = report()
                Report.objects.filter(pk=shared.pk).update(diameter_mm=F("diameter_mm") + 1)
            mine.delete()
        connection.close()

    def follow(follower):
        seen[follower] = []
        while writing.is_set():
            seen[follower] += follower.catch_up()
        seen[follower] += follower.catch_up()
        connection.close()

    writing.set()
    writers = [threading.Thread(target=write) for _ in range(4)]
    readers = [threading.Thread(target=follow, args=[Follower(client(), "limit=9")]) for _ in range(2)]
    for thread in (*readers, *writers):
        thread.start()
    for thread in writers:
        thread.join()
    writing.clear()
    for thread in readers:
        thread.join()
    first, second = seen.values()
    assert first == second
    assert len(first) == 1 + 60 * 3
    assert [follower.rows["reports", shared.pk]["properties"]["diameter_mm"] for follower in seen] == [60, 60]


def age(days):
    log.seal_all()
    Change.objects.update(time=F("time") - timedelta(days=days))


def test_pruning_spares_a_week_offline_and_a_quiet_winter():
    report(), report()
    age(100)
    follower = Follower(client())
    follower.catch_up()
    spring = report()
    log.seal_all()
    Change.objects.filter(sequence=3).update(time=F("time") - timedelta(days=7))
    log.prune()
    assert list(Change.objects.values_list("sequence", flat=True).order_by("sequence")) == [2, 3]
    assert follower.catch_up() == [("reports", spring.pk, "created")]


def pruned():
    report(), report()
    log.seal_all()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(log.settings, "KEEP_CHANGES_DAYS", -1)
        log.prune()


def restored_and_written_to():
    Change.objects.all().delete()
    report(), report()


def given_another_area():
    Boundary.objects.filter(code=WEST).update(geometry=MultiPolygon(Polygon.from_bbox((114, 34, 117, 37))))


@pytest.mark.parametrize("mishap", [pruned, restored_and_written_to, given_another_area])
def test_a_cursor_that_could_miss_changes_is_refused_with_a_way_to_start_again(mishap):
    counties()
    follower = Follower(reader := client(admin_code=WEST))
    report()
    follower.catch_up()
    mishap()
    response = reader.get(f"/api/v1/changes/?cursor={follower.cursor}")
    assert (response.status_code, response.json()["code"]) == (410, "cursor_gone")
    assert "start=now" in response.json()["detail"]
    follower.cursor, follower.sequence = reader.get("/api/v1/changes/?start=now").json()["cursor"], 0
    new = report()
    assert follower.catch_up() == [("reports", new.pk, "created")]


def test_a_cursor_from_an_empty_log_is_refused_once_the_start_is_pruned():
    reader = client()
    cursor = reader.get("/api/v1/changes/").json()["cursor"]
    pruned()
    assert reader.get(f"/api/v1/changes/?cursor={cursor}").status_code == 410
    assert reader.get("/api/v1/changes/").status_code == 200


@pytest.mark.parametrize("query", ["cursor=12", "layer=tokens", "start=now&cursor=1", "admin_code=9", "limit=1001"])
def test_a_bad_parameter_is_named(query):
    response = client().get(f"/api/v1/changes/?{query}")
    assert (response.status_code, list(response.json()["fields"])) == (400, [query.split("=")[0]])


def test_a_page_takes_one_query_a_layer(filled, django_assert_max_num_queries):
    log.seal_all()
    with django_assert_max_num_queries(len(LAYERS) + 12):
        page = filled.get("/api/v1/changes/?limit=1000&exercises=true").json()
    assert {change["layer"] for change in page["results"]} == set(LAYERS)
