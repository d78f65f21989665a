"""What retention spares. Each test gives one of two old showers a single reason to stay, so no reason hides another."""

from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from products.accounts.models import User
from products.alerts.models import Alert, Mode
from products.cases.tasks import apply_retention, suggest_cases, thin_results
from products.ingest.models import Volume
from products.reports.models import Report, State
from products.storms.models import Cell, Storm, StormStep, Track
from products.watched.models import PostEntry, WatchedPlace
from tests.products.alerts.weather import at, box, place, see

MINUTES = (0, 6, 12)


@pytest.fixture
def storm(db, settings):
    """The northern shower."""
    settings.KEEP_RESULTS_DAYS = 30
    for minutes in MINUTES:
        see(minutes, "none", ("none", 0, -80))
    Volume.objects.update(measured_at=timezone.now() - timedelta(days=31))
    return max(Storm.objects.all(), key=lambda one: one.geometry.y)


def cells_left():
    """The storm of each."""
    thin_results()
    return list(Cell.objects.values_list("membership__storm_id", flat=True))


def assert_alone_stays(storm):
    assert cells_left() == [storm.pk] * len(MINUTES) == list(StormStep.objects.values_list("storm", flat=True))
    assert Storm.objects.get() == storm


def log(east_km, north_km, **fields):
    longitude, latitude = place(east_km, north_km).coords
    post = WatchedPlace.objects.create(name="炮点", kind="post", latitude=latitude, longitude=longitude)
    fields = {"step": "operation", "author": User.named("li", "forecaster")} | fields
    PostEntry.objects.create(place=post, since=at(6), **fields)


def test_with_no_reason_both_go(storm):
    assert Cell.objects.count() == 6 and cells_left() == [] and not Storm.objects.exists()


@pytest.mark.parametrize("level", ["hail", "severe"])
def test_a_storm_that_had_hail_at_any_time_stays(storm, level):
    Storm.objects.filter(pk=storm.pk).update(highest_level=level)
    assert_alone_stays(storm)


def test_a_storm_whose_cells_have_hail_stays(storm):
    Cell.objects.filter(membership__storm_id=storm.pk).update(level="hail")
    assert_alone_stays(storm)


def test_a_storm_whose_track_has_hail_stays(storm):
    Track.objects.filter(cells__membership__storm_id=storm.pk).update(level="hail")
    assert_alone_stays(storm)


def test_a_storm_within_reach_of_an_operation_stays(storm):
    log(5, 80)
    assert_alone_stays(storm)


def test_a_storm_that_the_log_of_an_operation_names_stays(storm):
    log(150, 0, storm=storm.pk)
    assert_alone_stays(storm)


@pytest.mark.parametrize("entry", [{"struck_out": True}, {"step": "request"}])
def test_an_entry_that_is_no_operation_spares_nothing(storm, entry):
    log(5, 80, **entry)
    assert cells_left() == []


def test_a_warned_storm_stays(storm):
    Alert.objects.create(storms=[storm.pk], time=at(6), ends=at(66), mode=Mode.ACTUAL, geometry=box(0, 70, 40, 90))
    assert_alone_stays(storm)


@pytest.mark.parametrize(("reason", "files"), [("severe storm", 3), ("hail report", 3), ("no hail", 0)])
def test_the_files_of_hail_stay_through_the_case_that_is_suggested(storm, settings, stored_files, reason, files):
    settings.KEEP_FILES_DAYS, old = 30, timezone.now() - timedelta(days=31)
    for pk in Volume.objects.values_list("pk", flat=True):
        file = default_storage.save(f"volume-{pk}", ContentFile(b"x"))
        Volume.objects.filter(pk=pk).update(file=file, received_at=old, status_at=old, measured_at=timezone.now())
    if reason == "severe storm":
        Storm.objects.filter(pk=storm.pk).update(highest_level="severe")
    else:
        diameter_mm = 10 if reason == "hail report" else 0
        Report.objects.create(time=at(6), geometry=storm.geometry, diameter_mm=diameter_mm, state=State.CONFIRMED)
    suggest_cases()
    apply_retention()
    assert len(stored_files()) == Volume.objects.exclude(file="").count() == files
