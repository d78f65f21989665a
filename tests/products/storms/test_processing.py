from datetime import timedelta

import pytest
from django.utils import timezone

from products.ingest.models import Volume
from products.ingest.receiving import receive
from products.network.models import HeightEntry
from products.network.sites import import_sites
from products.storms import tasks
from products.storms.models import Cell, Core, Track
from products.storms.volumes import processing
from radar.simulator import SMALL, Scene, simulate, supercell, write_standard_sweeps
from radar.tables.sites import read_sites
from tests.real_data import real
from tests.volumes import SITE, START, ingest, storm_file

pytestmark = pytest.mark.usefixtures("tasks_run")


def let_time_pass(minutes):
    then = timezone.now() - timedelta(minutes=minutes)
    Volume.objects.update(received_at=then, status_at=then)


def sweep_files():
    parts = write_standard_sweeps(simulate(Scene((supercell(40, 50),)), SITE, START, SMALL), SMALL)
    return [(data, f"sweep-{number}") for number, data in enumerate(parts)]


def test_a_real_supercell_is_stored_with_its_cores_and_what_was_used(client_as):
    import_sites(read_sites(real("sites.csv").read_bytes()))
    path = next(real("cinrad").glob("*Z9240*"))
    receive(path.read_bytes(), path.name)
    volume = Volume.objects.get()
    assert volume.scan.environment.source == "assumed"
    assert volume.thresholds.values == volume.site.thresholds().values
    client = client_as("exporter", token=True)
    severe = client.get("/api/v1/cells/?site=Z9240&level=severe&in_bbox=123.8,42.3,124.3,42.7").json()["features"]
    cores = client.get("/api/v1/cores/").json()["features"]
    largest = max(cores, key=lambda core: core["properties"]["area_km2"])
    assert largest["properties"]["track"] in [cell["properties"]["track"] for cell in severe]
    assert largest["geometry"]["type"] == "Polygon"


def test_processing_twice_changes_nothing():
    volume = ingest()
    before = list(Cell.objects.values()), list(Track.objects.values()), Core.objects.count()
    Volume.objects.update(status="queued")
    processing.process(volume.pk)
    assert (list(Cell.objects.values()), list(Track.objects.values()), Core.objects.count()) == before
    assert not volume.archive.storage.exists(volume.archive.name)


def test_a_cut_file_is_used_and_then_replaced_by_the_whole_one(client_as):
    data, name = storm_file()
    (cut,) = receive(data[: len(data) // 3], name)
    assert Volume.objects.get().complete is False
    (whole,) = receive(data, name)
    shown = client_as("admin").get(f"/api/v1/volumes/{whole.pk}/").json()
    assert (shown["id"], shown["complete"], Volume.objects.listed().count()) == (cut.pk, True, 1)
    receive(data[: len(data) // 2], name)
    assert Volume.objects.listed().get().complete is True
    assert Cell.objects.first().level == "severe"


def test_one_file_a_sweep_in_any_order_is_one_volume():
    *most, last = sweep_files()[::-1]
    for file in most:
        receive(*file)
    assert Volume.objects.listed().get().waits_for == "sweeps"
    receive(*last)
    volume = Volume.objects.listed().get()
    assert (volume.status, volume.complete, volume.time) == ("done", True, START)
    assert Cell.objects.first().level == "severe"


def test_sweeps_that_never_come_are_not_waited_for_for_ever():
    for file in sweep_files()[:5]:
        receive(*file)
    let_time_pass(2)
    tasks.sweep()
    volume = Volume.objects.listed().get()
    assert (volume.status, volume.complete) == ("done", False)


def test_a_real_volume_split_over_two_files_is_joined():
    import_sites(read_sites(real("sites.csv").read_bytes()))
    for path in sorted(real("marburg-2005-11-27").iterdir(), reverse=True)[:3]:
        receive(path.read_bytes(), path.name)
    # The tilts from 3.5° to 16° are in neither of the last two files, so that volume waits for them first.
    assert [volume.status for volume in Volume.objects.listed().order_by("time")] == ["done", "waiting"]
    let_time_pass(2)
    tasks.sweep()
    whole, joined = Volume.objects.listed().order_by("time")
    assert (whole.complete, len(whole.scan.sweeps)) == (True, 15)
    assert (joined.status, joined.complete, len(joined.scan.sweeps), joined.merged.count()) == ("done", False, 7, 1)


def test_a_clock_on_beijing_time_is_corrected_and_any_other_future_is_refused():
    now = timezone.now().replace(microsecond=0)
    corrected = ingest(start=now + timedelta(hours=8, minutes=-6))
    assert corrected.time == now - timedelta(minutes=6)
    assert "Beijing" in corrected.scan.notes[0].en
    refused = ingest(start=now + timedelta(hours=3))
    assert (refused.status, "future" in refused.reason) == ("rejected", True)


def test_entered_heights_reprocess_the_volumes_of_their_period_alone():
    first, second = ingest(0), ingest(6)
    posh = [(cell.pk, cell.record["shi"]) for cell in Cell.objects.filter(number=0).order_by("time")]
    HeightEntry.objects.create(site=first.site, h0_km=5.5, h20_km=9, valid_from=second.time, valid_until=second.time)
    after = [(cell.pk, cell.record["shi"]) for cell in Cell.objects.filter(number=0).order_by("time")]
    assert after[0] == posh[0]
    assert after[1][0] == posh[1][0]
    assert after[1][1] < posh[1][1]


def test_a_fault_in_the_science_is_recorded_and_a_resend_tries_again(monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(processing, "measure", lambda *_: 1 / 0)
        failed = ingest()
    assert (failed.status, "a fault in Hailsite" in failed.reason) == ("failed", True)
    assert "ZeroDivisionError" in caplog.text and "Error" not in failed.reason
    assert ingest().status == "done"


@pytest.mark.parametrize(
    ("status", "attempts", "outcome"), [("queued", 0, "done"), ("processing", 2, "done"), ("processing", 3, "failed")]
)
def test_the_sweep_takes_up_what_was_left_behind(status, attempts, outcome):
    ingest()
    Volume.objects.update(status=status, attempts=attempts)
    let_time_pass(1)
    tasks.sweep()
    assert Volume.objects.get().status == outcome


def test_stored_thresholds_that_name_what_was_removed_cost_no_volume():
    site = ingest(0).site
    stored = {"hook.length_km": 5.0, "level.severe": "hook and hda", "vil.vil_kg_m2": 50.0}
    site.threshold_sets.create(version=1, overrides=stored)
    volume = ingest(6)
    cell = volume.cells.get(number=0)
    assert (volume.status, cell.level, cell.record["methods"]["vil"]["threshold"]) == ("done", "hail", 50)
    assert ["hook" in note.en for note in volume.scan.notes] == [True, True]
    assert site.adopt_thresholds(stored).version == 2  # an old version can still be put back
