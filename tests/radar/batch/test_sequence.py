"""Simulated files, from bytes to levels."""

import bz2
import gzip
import io
import tarfile
import weakref
import zipfile
from dataclasses import replace
from datetime import timedelta

import pytest

from radar.batch import sequence
from radar.batch.inputs import Problem
from radar.batch.sequence import analyse
from radar.batch.setting import Setting
from radar.environment import manual_environment
from radar.simulator import SMALL, Gates, Scene, hail_core, simulate, supercell, volume_file, write_standard_sweeps
from radar.text import INTERNAL_FAULT
from radar.volume import Site
from tests.radar.made_cells import START

SITE = Site("Z9998", "", 30.0, 115.0, 100.0, "S")
SETTING = Setting(heights=manual_environment(4, 7))
NEAR = replace(SMALL, gates=Gates(0.25, 0.5, 200), moments=("dbz",))


def volume(minutes, site=SITE, scan=NEAR):
    storm = hail_core(20, 60, motion_m_s=(10, 0))
    return volume_file(site, START + timedelta(minutes=minutes), [storm], scan=scan, start=START)


def run(folder, files, **options):
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    return list(analyse([folder], SETTING, **options))


def minutes_and_tracks(results):
    return [((one.measurement.scan.time - START).seconds // 60, [c.track for c in one.cells]) for one in results]


def test_volumes_come_in_time_order_and_each_radar_has_its_own_tracks(tmp_path):
    other = replace(SITE, code="Z9997")
    files = {"a": volume(12), "b": volume(0), "c/d": volume(6), "e": volume(3, other), "f": volume(9, other)}
    results = run(tmp_path, files)
    assert minutes_and_tracks(results) == [(0, [1]), (3, [2]), (6, [1]), (9, [2]), (12, [1])]
    motion = results[-1].cells[0].history.motion
    assert (motion.east_m_s, motion.north_m_s) == pytest.approx((10, 0), abs=0.5)


def test_a_track_outlives_a_volume_without_it_but_not_a_long_gap(tmp_path):
    empty = volume_file(SITE, START + timedelta(minutes=12), scan=NEAR)
    results = run(tmp_path, {"a": volume(0), "b": volume(6), "c": empty, "d": volume(18), "e": volume(42)})
    assert minutes_and_tracks(results) == [(0, [1]), (6, [1]), (12, []), (18, [1]), (42, [2])]


def test_copies_count_once_and_the_fullest_stands(tmp_path):
    data = volume(0)
    *copies, result = run(
        tmp_path, {"a-cut": data[: len(data) // 2], "b.bz2": bz2.compress(data), "c.gz": gzip.compress(data)}
    )
    assert (result.files, result.measurement.scan.complete) == ((str(tmp_path / "b.bz2"),), True)
    assert [(one.name[len(str(tmp_path)) :], one.harmless) for one in copies] == [("/a-cut", True), ("/c.gz", True)]


def test_one_file_a_sweep_is_one_volume(tmp_path):
    sweeps = write_standard_sweeps(simulate(Scene((hail_core(20, 60),)), SITE, START, NEAR), NEAR)
    [result] = run(tmp_path, {f"part{n}": data for n, data in enumerate(reversed(list(sweeps)))})
    assert (len(result.files), len(result.measurement.scan.sweeps)) == (9, 9)
    assert result.cells[0].judgement.level == "severe"


def test_archives_are_opened_and_a_bad_member_costs_only_itself(tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        for name, data in {"b.bz2": bz2.compress(volume(6)), "junk.bin": b"\0\1" * 500, "read-me.txt": b"hi"}.items():
            archive.writestr(name, data)
    with tarfile.open(tmp_path / "day.tar.bz2", "w:bz2", compresslevel=1) as archive:
        for minutes in (12, 0):
            entry, data = tarfile.TarInfo(f"v{minutes}"), volume(minutes)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    junk, read_me, *results = run(tmp_path, {})
    assert (junk.name, junk.harmless, read_me.harmless) == (f"{tmp_path}/day.zip/junk.bin", False, True)
    assert minutes_and_tracks(results) == [(0, [1]), (6, [1]), (12, [1])]


def test_a_folder_that_links_to_itself_or_has_gbk_names_is_read(tmp_path):
    (tmp_path / "again").symlink_to(tmp_path)
    [result] = run(tmp_path, {"沈阳".encode("gbk").decode(errors="surrogateescape"): volume(0), ".hidden": b"x"})
    assert result.files == (f"{tmp_path}/沈阳",)


def test_a_failure_in_one_volume_spares_the_others(tmp_path, monkeypatch):
    measure = sequence.measure
    monkeypatch.setattr(sequence, "measure", lambda v, *rest: measure(v, *rest) if v.time > START else 1 / 0)
    problem, result = run(tmp_path, {"a": volume(0), "b": volume(6)})
    assert isinstance(problem, Problem) and problem.reason == INTERNAL_FAULT
    assert minutes_and_tracks([result]) == [(6, [1])]


def test_each_volume_is_measured_once_and_let_go(tmp_path, monkeypatch):
    measure, volumes, alive = sequence.measure, [], []

    def watched(one, *rest):
        volumes.append(weakref.ref(one.sweeps[0]))
        alive.append(sum(reference() is not None for reference in volumes))
        return measure(one, *rest)

    monkeypatch.setattr(sequence, "measure", watched)
    _copy, *results = run(
        tmp_path, {f"v{n}": volume(30 - 6 * n) for n in range(6)} | {"w": volume(0)}, last_fields=True
    )
    assert len(alive) == 6 and max(alive) <= 2
    assert [one.fields is not None for one in results] == [False] * 5 + [True]


@pytest.mark.parametrize(
    ("storm", "scan"),
    [
        (hail_core(0, 9, core_area_km2=20), SMALL),
        (hail_core(0, 245), replace(SMALL, gates=Gates(0.5, 1, 300))),
        (hail_core(0, 60), replace(SMALL, elevations_deg=(0.5, 1.45, 2.4))),
    ],
    ids=["cone of silence", "past 230 km", "shallow scan"],
)
def test_a_hailstorm_that_the_radar_cannot_see_whole_is_unknown(tmp_path, storm, scan):
    [result] = run(tmp_path, {"a": volume_file(SITE, START, [storm], scan=scan)})
    assert {one.judgement.level for one in result.cells} == {"unknown"}
    assert "no" not in {verdict.verdict for one in result.cells for verdict in one.judgement.methods.values()}


def test_a_truncated_file_is_unknown(tmp_path):
    data = volume(0)
    [result] = run(tmp_path, {"a": data[: len(data) * 2 // 5]})
    assert (result.measurement.scan.complete, [one.judgement.level for one in result.cells]) == (False, ["unknown"])


def test_a_supercell_meets_the_methods_made_for_it(tmp_path):
    times = {str(n): START + timedelta(minutes=6 * n) for n in range(2)}
    results = run(tmp_path, {n: volume_file(SITE, at, [supercell(20, 70)], start=START) for n, at in times.items()})
    judgement = results[-1].by_danger()[0].judgement
    assert (judgement.level, judgement.stage) == ("severe", "mature")
    for name in ("hda", "cappi_area", "tbss", "tbss_width", "structure", "shanghai_index", "persistent_55"):
        assert judgement.methods[name].verdict == "yes", judgement.methods[name]
