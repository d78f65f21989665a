from datetime import timedelta
from unittest.mock import patch

import pytest

from products.accounts.models import User
from products.ingest.models import Volume
from products.reports import checks, tasks
from products.reports.intake import submit
from products.reports.models import NewScan, Report, ReportOrigin, State
from products.reports.observation import Observation
from products.storms.models import Cell
from radar.model.geometry import xy_to_lonlat
from radar.text import InputError
from tests.volumes import SITE, START, ingest

STORM, CLEAR, FAR = (40, 50), (-60, -40), (900, 0)
PUBLIC, OBSERVER = ReportOrigin.PUBLIC, ReportOrigin.OBSERVER


def report(where=STORM, size_mm=25, source=OBSERVER, minutes=0, late_h=0, address=None, **more):
    longitude, latitude = map(float, xy_to_lonlat(SITE, *where))
    seen = Observation(START + timedelta(minutes=minutes), latitude, longitude, size_mm, **more)
    field = Report._meta.get_field("received_at")
    with patch.object(field, "_get_default", lambda: seen.time + timedelta(hours=late_h)):
        return submit(seen, source, address=address or str((where, size_mm, minutes)))[0]


def states(*reports):
    return [Report.objects.get(pk=one.pk).state for one in reports]


def test_the_state_follows_the_echo_the_size_and_the_sender(tasks_run):
    ingest(marked=False)
    cases = [
        (STORM, 25, PUBLIC, 0, "accepted", "Z0001 saw a cell of 6"),
        (STORM, None, PUBLIC, 20, "accepted", "20 min earlier"),
        (STORM, 150, OBSERVER, 0, "pending", "very rare"),
        (STORM, 1.5, OBSERVER, 0, "pending", "may be in cm"),
        (CLEAR, 25, PUBLIC, 0, "pending", "no cell within 20 km"),
        (CLEAR, 25, OBSERVER, 0, "pending", "time or the place may be wrong"),
        (CLEAR, 0, PUBLIC, 0, "accepted", "no cell"),
        (STORM, 0, PUBLIC, 0, "accepted", "saw a cell"),
        (STORM, 25, PUBLIC, 120, "pending", "no radar data"),
        (STORM, 25, OBSERVER, 120, "accepted", "no radar data"),
        (FAR, 25, OBSERVER, 0, "accepted", "no radar data"),
    ]
    weak = [
        (STORM, 25, PUBLIC, 0, "accepted", "48 dBZ"),
        (STORM, 60, PUBLIC, 0, "pending", "echo is weak"),
        (STORM, 60, OBSERVER, 0, "accepted", "48 dBZ"),
    ]
    for group in (cases, weak):
        for *given, state, reason in group:
            checked = report(*given)
            assert (checked.state, reason in checked.reason, checked.simulated) == (state, True, False), checked.reason
            checked.delete()
        Cell.objects.update(max_dbz=48)
    Volume.objects.update(scan_data={"max_range_km": 60})
    assert "no radar data" in report(CLEAR).reason


def test_a_report_is_checked_again_when_its_volume_comes(tasks_run):
    early, doubtful, decided = report(source=PUBLIC), report(CLEAR), report((45, 50), source=PUBLIC)
    checks.review(decided.pk, State.REJECTED, "pending", User.named("li", "forecaster"))
    assert states(early, doubtful) == ["pending", "accepted"]
    ingest(marked=False)
    assert states(early, doubtful, decided) == ["accepted", "pending", "rejected"]
    assert not NewScan.objects.exists()


def test_the_sweep_checks_again_when_the_message_was_lost(tasks_run, monkeypatch):
    early = report(source=PUBLIC)
    monkeypatch.setattr(tasks, "enqueue", lambda name, queue: None)
    ingest(marked=False)
    assert states(early) == ["pending"]
    tasks.sweep()
    assert states(early) == ["accepted"]


def test_a_simulated_storm_supports_no_real_report(tasks_run):
    real = report(source=PUBLIC)
    ingest()
    assert states(real) == ["pending"]
    trial = report(source=PUBLIC, minutes=1)
    assert (trial.state, trial.simulated) == ("accepted", True)


def test_a_repeat_is_a_duplicate_but_a_larger_stone_or_a_better_source_is_not(db):
    stranger, echo = report(source=PUBLIC), report(source=PUBLIC, minutes=1)
    first, repeat, larger = report(minutes=2), report((40.5, 50), 22, minutes=5), report(size_mm=40)
    elsewhere, later, denial = report((42, 50)), report(minutes=30), report(size_mm=0)
    assert states(stranger, echo, denial) == ["pending", "duplicate", "pending"]
    assert states(first, larger, elsewhere, later) == ["accepted"] * 4
    assert repeat.duplicate_of == first

    checks.review(first.pk, State.REJECTED, "accepted", User.named("li", "forecaster"))
    assert states(repeat) == ["accepted"]


def test_two_forecasters_do_not_overwrite_each_other(db):
    doubtful, li, wang = report(source=PUBLIC), User.named("li", "forecaster"), User.named("wang", "forecaster")
    checks.review(doubtful.pk, State.CONFIRMED, "pending", li)
    with pytest.raises(InputError, match="li has just reviewed"):
        checks.review(doubtful.pk, State.REJECTED, "pending", wang)
    assert states(doubtful) == ["confirmed"]
    assert checks.review(doubtful.pk, State.REJECTED, "confirmed", wang).reviewer == wang


def test_a_strangers_late_report_waits_however_strong_the_cell_is(tasks_run):
    ingest(marked=False)
    late = report(source=PUBLIC, late_h=19 * 30 * 24)
    assert (late.state, "over 3 hours after" in late.reason) == ("pending", True)
    assert states(report((42, 52), source=PUBLIC, late_h=2), report((38, 48), late_h=999)) == ["accepted"] * 2


def test_a_series_from_one_stranger_waits_from_its_first_report_on(tasks_run):
    ingest(marked=False)
    two = [report((40 + 2 * step, 50), source=PUBLIC, address="192.0.2.1") for step in range(2)]
    other = report((40, 53), source=PUBLIC, address="192.0.2.2")
    assert states(*two, other) == ["accepted"] * 3
    third = report((44, 50), source=PUBLIC, address="192.0.2.1")
    assert states(*two, third, other) == ["pending", "pending", "pending", "accepted"]
    assert "series" in third.reason


def test_a_vague_position_widens_the_search_for_an_echo(tasks_run):
    ingest(marked=False)
    assert states(report((40, 10)), report((40, 8), uncertainty_km=30)) == ["pending", "accepted"]
