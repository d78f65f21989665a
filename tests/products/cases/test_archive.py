import io
import json
import random
import tracemalloc
import zipfile
from datetime import timedelta
from uuid import uuid4

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from products.alerts.lifecycle.actions import act
from products.alerts.models import Alert, Mode, Version, VersionKind
from products.cases import contents, scoring
from products.cases.archive.importing import import_case
from products.cases.archive.writing import export
from products.cases.models import Case
from products.cases.retention.files import remove_files
from products.common.access import Person
from products.ingest.models import Volume
from products.ingest.receiving import receive
from products.network.environment.soundings import import_soundings
from products.network.models import Site
from products.network.sites import import_sites
from products.reports.models import Report
from products.storms.models import Cell, Core, Membership, Spike, Storm, Track
from products.storms.signals import volumes_linked
from products.storms.tracks import results
from products.storms.volumes.fields import open_archive
from radar.tables.sites import read_sites
from radar.text import InputError
from tests.products.cases.hail_day import at, make_case, make_report
from tests.real_data import real


def exported(case):
    return b"".join(export(case, Person("admin", None)))


def load(data):
    return import_case(io.BytesIO(data))


@pytest.fixture
def empty_installation(stored_files):
    def empty():
        tables = [model._meta.db_table for model in (Case, Alert, Report, Site, Volume, Storm, Membership)]
        tables += ["network_sounding", "ingest_thresholdvalues"]
        with connection.cursor() as cursor:
            cursor.execute(f"SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE {', '.join(tables)} CASCADE")
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name in stored_files():
            default_storage.delete(name)
        assert not Cell.objects.exists()

    return empty


def findings(case):
    """Everything that must come out the same, free of ids."""
    cells = list(Cell.objects.order_by("time", "site__code", "number"))
    tracks = {track: number for number, track in enumerate(dict.fromkeys(cell.track_id for cell in cells))}
    scores = scoring.scores(case)
    return {
        "cells": [(cell.time, tracks[cell.track_id], cell.level, cell.record, cell.overrules) for cell in cells],
        "tracks": {tracks[row.pk]: (row.level, row.volumes, row.geometry.wkt) for row in Track.objects.all()},
        "outlines": [
            (row.record, row.geometry.wkt, row.cell and row.cell.number)
            for model in (Core, Spike)
            for row in model.objects.order_by("time", "pk")
        ],
        "volumes": [
            (row.name, row.scan, row.thresholds.values, row.file.read(), open_archive(row).whole())
            for row in contents.volumes(case)
        ],
        "reports": [(row.time, row.geometry.wkt, row.diameter_mm, row.state) for row in contents.reports(case)],
        "warnings": list(Version.objects.order_by("identifier").values_list("identifier", "kind", "time", "text")),
        "scores": (scores.sample, scores.scores),
        "case": (case.key, case.name, case.notes, case.tags, case.since, case.until, case.geometry.wkt),
    }


def row_counts():
    ours = (model for model in apps.get_models() if model.__module__.startswith("products."))
    return {model.__name__: model.objects.count() for model in ours}


def rewritten(data, changes):
    """`changes` maps a member to None, to its new bytes, or to a function that edits its JSON."""
    source, output = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(output, "w") as target:
        for name in source.namelist():
            content = changes.get(name, source.read(name))
            if callable(content):
                content(document := json.loads(source.read(name)))
                content = json.dumps(document)
            if content is not None:
                target.writestr(name, content)
    return output.getvalue()


def test_a_case_gives_the_same_results_on_an_installation_with_other_thresholds(case, empty_installation, stored_files):
    results.overrule(Cell.objects.filter(time=at(12), level="severe").get(), {"wer": False})
    draft = Alert.objects.get()
    act(draft, VersionKind.ISSUE, draft.revision, None, {"time": at(12)})
    make_report(33, (115.6, 35.45), 30)  # after the case, but it turns the last volume's yes into a hit
    before, data = findings(case), exported(case)
    assert before["outlines"] and scoring.scores(case).score("warnings_issued").hits

    empty_installation()
    site = Site.objects.create(code="Z0001", latitude=35.1, longitude=115, altitude_m=900, band="C", auto_issue=True)
    site.adopt_thresholds({"level.severe": "hda and not hda", "track.longest_gap_min": 5})
    heard = []
    volumes_linked.connect(listener := lambda volumes, **_: heard.append(volumes))
    outcome = load(data)
    volumes_linked.disconnect(listener)

    assert findings(Case.objects.get()) == before
    assert (outcome.volumes, outcome.reports, outcome.warnings) == (4, 5, 1)
    assert not Volume.objects.get(time=at(0)).file  # before the case: results only
    assert not heard
    assert all(row.replay for model in (Volume, Cell, Track, Core, Spike) for row in model.objects.all())
    warning = Alert.objects.get()
    assert warning.tracks == [Track.objects.get(level="severe").pk] == [warning.current.evidence["track"]]
    assert Site.objects.values_list("latitude", "altitude_m").get() == (35.1, 900)
    assert "11 km from its position here" in outcome.notes[0].en

    counts, files = row_counts(), stored_files()
    again = load(data)
    assert (again.case, again.volumes, again.reports, again.warnings) == (outcome.case, 0, 0, 0)
    assert (row_counts(), stored_files()) == (counts, files)


def test_a_real_day_keeps_its_results_and_its_actual_warning_becomes_an_exercise(tasks_run, empty_installation):
    import_sites(read_sites(real("sites.csv").read_bytes()))
    for path in sorted(real("khtx-2008-04-11").glob("KHTX*"))[:2]:
        receive(path.read_bytes(), path.name)
    cell = Cell.objects.filter(level="severe").earliest("time")
    hail = make_report(0, cell.geometry.coords, 25, simulated=False)
    Report.objects.filter(pk=hail.pk).update(time=cell.time + timedelta(minutes=4))
    case = make_case(extent=(-88.5, 33, -84.5, 36.5), simulated=False)
    case.since, case.until = cell.time - timedelta(hours=1), cell.time + timedelta(hours=1)
    case.save()
    with transaction.atomic():
        version = Version.objects.filter(evidence__track=cell.track_id).earliest("time")
        times = {"time": version.time, "issued_at": version.time, "ends": version.expires}
        actual = Alert.objects.create(
            mode=Mode.ACTUAL, state="expired", level="severe", geometry=version.geometry, **times
        )
        version.pk, version.identifier, version.alert, version.kind, version.number = None, uuid4(), actual, "issue", 1
        version.save()
        Alert.objects.filter(pk=actual.pk).update(current=version)
    before, data = findings(case), exported(case)
    assert scoring.scores(case).score("warnings_issued").hits == 1

    empty_installation()
    imported = load(data).case
    assert findings(imported) == before
    assert Version.objects.published().exists() and not Version.objects.actual().exists()

    sounding = real("soundings/bmx_sounding_20080411_12Z.txt").read_bytes()
    import_soundings(sounding, Site.objects.get(), cell.time)
    assert findings(imported) == before


def test_results_that_are_already_here_stay_and_only_lost_files_come_back(case, stored_files):
    data = exported(case)
    Site.objects.get().adopt_thresholds({"level.severe": "hda and not hda"})
    results.judge_again(Volume.objects.get(time=at(18)))
    Case.objects.update(state=Case.State.DISMISSED)
    assert remove_files(timezone.now()) == 4
    cells, counts = list(Cell.objects.order_by("pk").values()), row_counts()

    outcome = load(data)
    counts["PendingChange"] += 1  # the export feed's note that the case is kept again
    assert list(Cell.objects.order_by("pk").values()) == cells and row_counts() == counts
    assert outcome.case.state == "kept" and "keep their own results: 4" in outcome.notes[0].en
    held = [(bool(row.file), bool(row.archive)) for row in Volume.objects.order_by("time")]
    assert held == [(False, False), (True, True), (True, True), (True, False)]
    assert len(stored_files()) == 5


def test_export_is_streamed_and_holds_nothing_personal(case, client_as):
    Report.objects.update(review_note="rang 13800138000")
    Report.objects.filter(diameter_mm=25).update(key="digest-of-contact")
    volume = contents.volumes(case).first()
    volume.file = default_storage.save("large", ContentFile(random.Random(1).randbytes(24 * 2**20)))
    volume.save()
    assert client_as("observer").get(f"/cases/{case.pk}/export/").status_code == 403
    response = client_as("forecaster").get(f"/cases/{case.pk}/export/")
    assert "filename*=utf-8''%E5%85%AD" in response["Content-Disposition"]

    manifest = zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content))).read("case.json").decode()
    assert "东村" in manifest and "13800138000" not in manifest and "digest-of-contact" not in manifest
    tracemalloc.start()
    size = sum(map(len, export(case, Person("admin", None))))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 4


def test_an_unusable_archive_is_refused_with_its_cause_and_leaves_nothing(
    case, empty_installation, stored_files, settings, client_as
):
    data = exported(case)
    empty_installation()
    last = zipfile.ZipFile(io.BytesIO(data)).getinfo("files/3/0")
    flipped = bytearray(data)
    flipped[last.header_offset + last.compress_size // 2] ^= 1
    other = io.BytesIO()
    with zipfile.ZipFile(other, "w") as foreign:
        foreign.writestr("notes.txt", "hail")

    def manifest(change):
        return rewritten(data, {"case.json": change})

    def volume(change):
        return rewritten(data, {"volumes/3.json": change})

    refused = [
        (b"", "not a Hailsite case"),
        (other.getvalue(), "not a Hailsite case"),
        (manifest(b'{"format": "another"}'), "not a Hailsite case"),
        (data[: len(data) // 2], "cut short"),
        (bytes(flipped), "damaged.*files/3/0"),
        (rewritten(data, {"fields/3": None}), "lacks fields/3"),
        (rewritten(data, {"fields/3": b"junk"}), "not a volume archive"),
        (manifest(lambda m: m.update(version=2, case=None)), "has version 2"),
        (manifest(lambda m: m.update(volumes=10**9)), "lacks volumes/4.json"),
        (manifest(lambda m: m["case"].update(until=m["case"]["since"])), "ends after it starts"),
        (manifest(lambda m: m["sites"][0].update(latitude=95)), "latitude"),
        (manifest(lambda m: m["reports"][-1].update(place="a\0b")), "NUL"),
        (manifest(lambda m: m["warnings"][0].update(current_id=-1)), "damaged"),
        (volume(lambda v: v["cells"].pop()), "volumes/3.json: cells"),
        (volume(lambda v: v["thresholds"].update({"hda.posh_percent": 900})), "hda.posh_percent is 900"),
        (volume(lambda v: v["measurement"]["cores"][0].update(geometry={})), "damaged"),
    ]
    counts = row_counts()
    for archive, cause in refused:
        with pytest.raises(InputError, match=cause):
            load(archive)
        assert (row_counts(), stored_files()) == (counts, set())

    limit, settings.MAX_UPLOAD_BYTES = settings.MAX_UPLOAD_BYTES, last.file_size - 1
    with pytest.raises(InputError, match="too large: files/1/0"):
        load(data)
    settings.MAX_UPLOAD_BYTES = 1000
    with pytest.raises(InputError, match="too large"):
        load(data)
    settings.MAX_UPLOAD_BYTES, settings.MIN_FREE_BYTES = limit, 2**60
    response = client_as("forecaster").post("/cases/import/", {"file": ContentFile(data, "case.zip")})
    assert response.status_code == 507 and "Nothing was imported" in response.text
    assert not Volume.objects.exists() and not stored_files()
