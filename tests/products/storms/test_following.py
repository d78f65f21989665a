"""Storms in the database. `tests/radar/storms` has the rules themselves."""

import random
import threading
from dataclasses import replace

import pytest
from django.db import connection, transaction

from products.alerts.drafts.triggers import draft_warnings
from products.alerts.models import Alert
from products.ingest.models import Volume
from products.storms.backlog import catch_up
from products.storms.models import Cell, Membership, Storm, StormStep, Track, Unfollowed
from products.storms.signals import storms_followed
from products.storms.tracks.results import store, withdraw
from tests.products.alerts.weather import radar, see
from tests.radar import made_cells


def weather(minutes, site):
    """A storm that splits, two that merge, and one that dies; the second radar sees them a little aside."""
    aside = 1.5 * (site == "Z9002")
    cells = [("severe", 0, 80), ("hail", 0, 87 + minutes / 3), ("hail", 40, 40), ("none", 40, 60 - minutes / 2.5)]
    cells += [("severe", 60, -50)] * (minutes < 14)
    return [(level, east_km + aside, north_km) for level, east_km, north_km in cells]


VOLUMES = [(minutes + 2 * (site == "Z9002"), site) for minutes in range(0, 42, 6) for site in ("Z9001", "Z9002")]


def outcome():
    """Every storm with its steps, without ids."""
    names = {storm.pk: (storm.started, storm.time, storm.geometry.coords) for storm in Storm.objects.all()}
    found = []
    for storm in Storm.objects.all():
        record = storm.record | {"tracks": len(storm.record["tracks"]), "best_track": None}
        record |= {
            "parents": sorted(names[one] for one in record["parents"]),
            "merged_into": names.get(record["merged_into"]),
        }
        steps = [(step.time, step.site_code, step.level, len(step.tracks)) for step in storm.steps.order_by("time")]
        cells = Cell.objects.filter(membership__storm_id=storm.pk).values_list("time", "number", "membership__level")
        found.append((names[storm.pk], record, steps, sorted(cells)))
    return sorted(found, key=lambda one: one[0])


def run(volumes):
    for model in (Alert, Volume, Track, Storm, Membership):
        model.objects.all().delete()
    for minutes, site in volumes:
        see(minutes, *weather(minutes, site), site=site)
    return outcome()


@pytest.fixture
def undrafted(db):
    """Drafting again for each late volume takes most of the time. The drafts' own tests try each order for them."""
    assert storms_followed.disconnect(draft_warnings)
    yield
    storms_followed.connect(draft_warnings)


def test_the_order_of_arrival_does_not_show(undrafted):
    in_order = run(VOLUMES)
    records = [record for _, record, *_ in in_order]
    assert [sum(bool(record[key]) for record in records) for key in ("parents", "merged_into", "ended")] == [2, 1, 2]
    assert all(record["sites"] == ["Z9001", "Z9002"] for record in records)
    by_radar = sorted(VOLUMES, key=lambda one: one[1], reverse=True)
    for order in (VOLUMES[::-1], by_radar, *(random.Random(seed).sample(VOLUMES, len(VOLUMES)) for seed in (1, 2))):
        assert run(order) == in_order


def test_withdrawing_a_volume_mends_the_storms(undrafted):
    without = run([one for one in VOLUMES if one != (12, "Z9001")])
    run(VOLUMES)
    withdraw(Volume.objects.order_by("time")[4])
    assert outcome() == without
    assert Membership.objects.count() == Cell.objects.count()


def test_a_late_volume_leaves_the_storm_its_id(db):
    see(12, "hail")
    known = Storm.objects.get().pk
    see(6, "hail", site="Z9002")
    see(0, "hail")
    assert (Storm.objects.get().pk, set(Membership.objects.values_list("storm_id", flat=True))) == (known, {known})


def test_stored_volumes_get_the_same_storms_and_no_warning(db):
    expected = run(VOLUMES)
    for model in (Alert, Storm, Membership):
        model.objects.all().delete()
    Unfollowed.objects.bulk_create(Unfollowed(volume=volume, time=volume.time) for volume in Volume.objects.all())
    catch_up(seconds=600)
    assert (outcome(), Unfollowed.objects.count(), Alert.objects.count()) == (expected, 0, 0)


def test_the_api_gives_storms_and_each_cells_storm(client_as):
    run(VOLUMES[:4])
    client = client_as("exporter", token=True)
    storms = client.get("/api/v1/storms/", {"level": "severe", "site": "Z9002"}).json()["features"]
    assert len(storms) == 2
    cells = client.get("/api/v1/cells/", {"storm": storms[0]["id"]}).json()["features"]
    assert {cell["properties"]["storm"] for cell in cells} == {storms[0]["id"]}
    assert sorted({cell["properties"]["track"] for cell in cells}) == storms[0]["properties"]["tracks"]


def in_threads(*jobs):
    errors = []

    def guarded(job):
        try:
            job()
        except Exception as error:
            errors.append(error)
        finally:
            connection.close()

    threads = [threading.Thread(target=guarded, args=[job]) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert errors == []


def test_radars_that_are_processed_at_once_give_the_same_storms(transactional_db):
    expected = run(VOLUMES)
    run([])

    def feed(own):
        return lambda: [
            see(minutes, *weather(minutes, site), site=site) for minutes, site in VOLUMES[::-1] if site == own
        ]

    in_threads(feed("Z9001"), feed("Z9002"))
    assert outcome() == expected


@pytest.mark.parametrize(("longitude", "waits"), [(116, True), (125, False)])
def test_a_radar_waits_only_for_its_neighbours(transactional_db, longitude, waits):
    other, began, done = radar("Z9002", longitude=longitude), threading.Event(), threading.Event()
    finished_meanwhile = []

    def slow():
        with transaction.atomic():
            see(0, "none")
            began.set()
            finished_meanwhile.append(done.wait(2 if waits else 60))

    def quick():
        began.wait()
        scan = replace(made_cells.scan(1), site=other.as_radar())
        volume = Volume.objects.create(site=other, size_bytes=0)
        store(volume, made_cells.volume_of(scan, [("none", 96 * (longitude - 115), 80)]), other.thresholds())
        done.set()

    see(-60)  # so that both find the row of thresholds there
    in_threads(slow, quick)
    assert finished_meanwhile == [not waits]
    assert StormStep.objects.filter(site_code="Z9002").exists()
