"""How results and map fields are stored in little room, and come back the same."""

import bz2
import hashlib
import json
from datetime import timedelta
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from products.common import scratch
from products.exchange.models import Change
from products.ingest.models import Volume
from products.ingest.receiving import Delivery, receive
from products.storms import backlog, packing
from products.storms.models import Cell, Unpacked
from products.storms.volumes.fields import open_archive
from radar.simulator import heavy_rain, supercell
from radar.text import InputError
from tests.volumes import HEIGHTS, ingest, storm_file

PACKED = [field.name for field in Cell._meta.fields if isinstance(field, packing.PackedField)]
LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()


@pytest.fixture(autouse=True)
def own_storage(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=12))
def test_any_json_comes_back_exactly(value):
    assert json.dumps(packing.unpack(packing.pack(value)), sort_keys=True) == json.dumps(value, sort_keys=True)


def test_the_phrase_book_never_changes_since_stored_rows_point_into_it():
    book = Path(packing.__file__).with_name("phrase_book_1.txt").read_bytes()
    assert hashlib.sha256(book).hexdigest() == "6376e11cdc733aeb9280b03440ecb0038e0bddabd5445f6b5b5cf466dcb665d9"


def test_a_stored_cell_holds_its_facts_and_not_its_sentences(tasks_run):
    ingest()
    record, stored = Cell.objects.values_list("record", packing.as_stored("record")).first()
    assert len(stored) < len(json.dumps(record, ensure_ascii=False).encode()) / 8


def store_as_the_first_release_did():
    with connection.cursor() as cursor:
        for pk, *values in Cell.objects.values_list("pk", *PACKED):
            columns = ", ".join(f"{name} = %s, {name}_packed = NULL" for name in PACKED)
            values = [value if isinstance(value, list) else json.dumps(value) for value in values]
            cursor.execute(f"UPDATE storms_cell SET {columns} WHERE id = %s", [*values, pk])
    Unpacked.objects.create(last_cell=Cell.objects.latest("pk").pk)


def test_older_rows_answer_the_same_before_during_and_after_an_interrupted_packing(tasks_run, client_as, monkeypatch):
    for minutes in (0, 6, 12):
        ingest(minutes, storms=[supercell(40, 50), heavy_rain(-30, 40)])
    client = client_as("forecaster")
    routes = ("/api/v1/cells/", "/api/v1/verification/?simulated=true&since=2024-06-01T00:00Z&until=2024-06-02T00:00Z")

    def answers():
        return [client.get(route).json() for route in routes]

    def left():
        return Cell.objects.filter(record__isnull=True).count()

    before = answers()
    assert len(before[0]["features"]) == 6 and before[1]["sample"]["cells"] == 6
    store_as_the_first_release_did()
    changes = Change.objects.count()
    assert (left(), answers()) == (6, before)
    assert backlog.pack_newest(4) and (left(), answers()) == (2, before)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Unpacked.objects, "update", Mock(side_effect=KeyboardInterrupt))
        backlog.pack_newest(4)
    assert left() == 2
    backlog.catch_up(seconds=60)
    assert (left(), answers(), Unpacked.objects.count(), Change.objects.count()) == (0, before, 0, changes)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max(num_nonnulls({', '.join(PACKED)})) FROM storms_cell")
        assert cursor.fetchone() == (0,)


def test_a_new_volume_continues_a_track_that_is_not_packed_yet(tasks_run):
    ingest(0)
    store_as_the_first_release_did()
    ingest(6)
    assert [cell.record["volumes"] for cell in Cell.objects.filter(number=0).order_by("time")] == [1, 2]


def test_bzip2_is_undone_once_and_the_same_content_in_another_wrapping_is_a_duplicate(tasks_run, monkeypatch, tmp_path):
    data, name = storm_file()
    engines, engine = [], bz2.BZ2Decompressor
    monkeypatch.setattr(bz2, "BZ2Decompressor", lambda: engines.append(1) or engine())
    (first,) = receive(bz2.compress(data), name + ".bz2", Delivery(environment=HEIGHTS))
    assert (Volume.objects.get().status, len(engines)) == ("done", 1)
    assert not list(tmp_path.rglob("*.unpacked"))
    assert [one.pk for one in receive(data, name, Delivery(environment=HEIGHTS))] == [first.pk]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[: len(data) // 2]])
def test_a_damaged_handover_only_costs_time(tasks_run, monkeypatch, damage):
    keep = scratch.keep
    monkeypatch.setattr(scratch, "keep", lambda name, data: keep(name, damage(data)))
    data, name = storm_file()
    receive(bz2.compress(data), name + ".bz2", Delivery(environment=HEIGHTS))
    assert Volume.objects.get().status == "done" and Cell.objects.filter(level="severe").exists()


def test_old_tilts_are_cleared_and_made_again_from_the_radar_file(tasks_run, monkeypatch, tmp_path):
    volume = ingest()
    before = open_archive(volume).whole()
    scratch.clear()
    assert len(list(tmp_path.rglob("*.tilts"))) == 1
    later = timezone.now() + timedelta(days=scratch.DAYS)
    monkeypatch.setattr(timezone, "now", lambda: later)
    scratch.clear()
    assert not list(tmp_path.rglob("*.tilts")) and volume.archive.size < len(before) / 2
    assert open_archive(volume).whole() == before
    assert len(list(tmp_path.rglob("*.tilts"))) == 1


def test_without_the_radar_file_old_tilts_are_gone_and_the_column_products_stay(tasks_run, tmp_path):
    volume = ingest()
    next(tmp_path.rglob("*.tilts")).unlink()
    default_storage.delete(volume.file.name)
    assert np.nanmax(open_archive(volume).field("composite").values) > 55
    with pytest.raises(InputError, match="no longer stored"):
        open_archive(volume).whole()
