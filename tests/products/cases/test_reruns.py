from datetime import timedelta

import pytest
from django.utils import timezone

from products.alerts.models import Version
from products.cases import scoring, tasks
from products.cases.models import Rerun
from products.cases.page import table
from products.cases.reruns import comparison, work
from products.ingest.models import Volume
from products.storms.models import Cell, Track
from products.storms.tracks import results
from radar.text import InputError
from tests.products.cases.hail_day import at, make_case

COLUMNS = ("time", "track_id", "level", "posh", "mehs_mm", "methods_yes", "methods_unknown")


def run(case, overrides):
    rerun = comparison.start(case, "trial", overrides)
    rerun.refresh_from_db()
    return rerun


def storms(case, rerun=None):
    return table.tracks(case, scoring.study(case, rerun), rerun)


def lines(case, rerun):
    return {line.after.method: line for line in scoring.compared(scoring.study(case), scoring.study(case, rerun))}


def originals():
    return [list(model.objects.order_by("pk").values()) for model in (Volume, Cell, Track, Version)]


def test_other_thresholds_change_the_rerun_and_never_the_original(case, stored_files, monkeypatch):
    monkeypatch.setattr(work, "_TURN_S", 0)  # a task for each volume
    results.overrule(Cell.objects.get(time=at(12), level="severe"), dict.fromkeys(results.SHANGHAI_TERMS, False))
    before, files, scores = originals(), stored_files(), scoring.scores(case)

    for unchanged in ({"hda.posh_percent": 50}, {"cores.dbz": 55}):
        same = run(case, unchanged)
        assert sorted(same.cells.values_list(*COLUMNS)) == sorted(Cell.objects.values_list(*COLUMNS))
        assert storms(case, same) == storms(case)
        assert all(line.after == line.before == scores.score(name) for name, line in lines(case, same).items())

    judged = run(case, {"cappi_area.area_km2": 500, "level.severe": "cappi_area"})
    (pair,) = comparison.pairs(storms(case), storms(case, judged))
    assert pair.differs and (pair.before.level, pair.after.level) == ("severe", "hail")
    area = lines(case, judged)["cappi_area"]
    assert (area.before.hits, area.after.hits, area.after.misses, area.gain) == (3, 0, 3, -1)

    assert [storm.level for storm in storms(case, run(case, {"level.policy": "shandong"}))] == ["hail", "none"]

    measured = run(case, {"cores.dbz": 60})
    assert 0 < storms(case, measured)[0].largest_area_km2 < 0.8 * pair.before.largest_area_km2

    broken = run(case, {"track.longest_gap_min": 5})  # shorter than the time between volumes
    assert [storm.label[0] for storm in storms(case, broken) if storm.notable] == ["R"] * 3
    assert (originals(), stored_files()) == (before, files)

    assert not comparison.is_outdated(judged)
    Volume.objects.filter(time=at(12)).update(measured_at=timezone.now())
    assert comparison.is_outdated(judged)


def test_a_rerun_outlives_a_lost_message_and_names_what_stops_it(case, monkeypatch):
    with monkeypatch.context() as lost:
        lost.setattr(comparison, "send", lambda pk: None)
        waiting, crashing = (run(case, {"hda.posh_percent": 70}) for _ in range(2))
    Rerun.objects.update(advanced_at=timezone.now() - timedelta(minutes=1))
    Rerun.objects.filter(pk=crashing.pk).update(attempts=work.MOST_ATTEMPTS)
    tasks.sweep_reruns()
    tasks.advance_rerun(waiting.pk)  # a message that comes twice
    assert list(Rerun.objects.values_list("status", flat=True)) == ["failed", "done"]
    assert waiting.cells.count() == Cell.objects.count()

    volume = Volume.objects.get(time=at(12))
    with volume.file.open("wb") as file:
        file.write(b"not radar data")
    failed = run(case, {"cores.dbz": 60})
    assert failed.status == "failed" and volume.name in failed.reason

    Volume.objects.filter(pk=volume.pk).update(file="")
    with pytest.raises(InputError, match="1 volumes have been removed"):
        run(case, {"cores.dbz": 60})
    assert run(case, {"hda.posh_percent": 70}).status == "done"
    with pytest.raises(InputError, match="no radar volumes"):
        run(make_case(600, 660), {"hda.posh_percent": 70})
