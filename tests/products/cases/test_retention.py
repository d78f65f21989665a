from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from products.cases.models import Case
from products.cases.tasks import apply_retention
from products.ingest.models import Volume
from products.ingest.receiving import receive
from products.network.models import Site
from products.storms.models import Cell
from tests.products.cases.hail_day import at, make_case, radar_file


@pytest.fixture(autouse=True)
def thirty_days(settings, db):
    settings.KEEP_FILES_DAYS = 30


def received(days):
    return dict.fromkeys(("received_at", "status_at"), timezone.now() - timedelta(days=days))


def volume(name, days=31, **fields):
    file = default_storage.save(name, ContentFile(b"x"))
    return Volume.objects.create(name=name, file=file, size_bytes=1, **{"status": "done"} | received(days) | fields)


def test_old_files_go_unless_a_case_or_a_worker_needs_them(stored_files, settings):
    near, other, far = (
        Site.objects.create(code=code, latitude=latitude, longitude=115, altitude_m=50)
        for code, latitude in (("NEAR", 37), ("OTHER", 35), ("FAR", 45))
    )
    make_case(0, 30)
    make_case(100, 130, state=Case.State.SUGGESTED)
    make_case(200, 230, state=Case.State.DISMISSED)
    make_case(300, 330).sites.add(near)
    lead = volume("keep-case", site=near, time=at(30))
    volume("keep-part-after-the-end", site=near, time=at(33), merged_into=lead)
    volume("keep-failed-in-case", site=near, time=at(0), status="failed")
    volume("keep-suggested", site=near, time=at(110))
    volume("keep-chosen-radar", site=near, time=at(310))
    volume("keep-old-storm-sent-lately", days=29, site=far, time=at(50))
    volume("keep-part", merged_into=volume("keep-waiting", status="waiting"))
    volume("keep-queued", status="queued")
    volume("keep-new-part", days=1, merged_into=volume("keep-with-new-part"))
    volume("go-part", merged_into=volume("go-after-the-case", site=near, time=at(31)))
    volume("go-out-of-range", site=far, time=at(10))
    volume("go-dismissed", site=near, time=at(210))
    volume("go-other-radar", site=other, time=at(310))
    volume("go-rejected", status="rejected")
    every = stored_files()

    for settings.KEEP_FILES_DAYS in (0, 10**9):
        apply_retention()
        assert stored_files() == every
    settings.KEEP_FILES_DAYS = 30
    apply_retention()
    kept = {name for name in every if name.startswith("keep")}
    assert stored_files() == kept == set(Volume.objects.exclude(file="").values_list("name", flat=True))


def test_results_outlive_their_files_and_a_file_sent_again_has_a_new_term(tasks_run, stored_files):
    receive(*radar_file(0))
    Volume.objects.update(**received(31))
    cells = list(Cell.objects.values())
    apply_retention()
    assert Volume.objects.values_list("file", "archive").get() == ("", "") and not stored_files()
    assert cells and list(Cell.objects.values()) == cells

    receive(*radar_file(0))
    apply_retention()
    assert sorted(name.split("/")[0] for name in stored_files()) == ["fields", "received", "scratch"]
