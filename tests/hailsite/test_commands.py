"""The commands that work on the database, run here on the test's own."""

import bz2
import contextlib
import os
import subprocess

import pytest

from hailsite import progress
from hailsite.cli import main
from hailsite.stack import database
from products.accounts.models import Token, User
from products.ingest.models import Volume
from products.network.models import Site
from products.storms.models import Cell
from tests.real_data import real
from tests.stack import HAILSITE
from tests.volumes import SITE, ingest, storm_file

Z9240 = "cinrad/Z_RADR_I_Z9240_20190703101340_O_DOR_SC_CAP.bin.bz2"


@pytest.fixture
def hailsite(tasks_run, monkeypatch, capsys):
    monkeypatch.setattr(database, "database", contextlib.nullcontext)
    monkeypatch.setattr(progress, "may_have_server", lambda: True)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


def test_ingest_takes_a_folder_names_the_bad_file_and_goes_on(hailsite, tmp_path):
    data, name = storm_file()
    (tmp_path / name).write_bytes(data)
    (tmp_path / "再一份.BZ2").write_bytes(bz2.compress(data, 1))
    (tmp_path / "notes.txt").write_text("not a volume")
    status, _, errors = hailsite("ingest", tmp_path, tmp_path / "absent", "--h0", 3.9, "--h20", 6.9, "--wait")
    assert status == 1
    assert "notes.txt" in errors
    assert "absent: No such file" in errors
    assert Volume.objects.get(status="done").scan.environment.h0_km == 3.9


def test_ingest_takes_the_radars_code_from_a_folder(hailsite, tmp_path):
    (tmp_path / "Z9240").mkdir()
    (tmp_path / "Z9240" / "volume.bin").write_bytes(real(Z9240).read_bytes())
    hailsite("ingest", tmp_path / "Z9240")
    assert Volume.objects.values_list("site_code", "status").get() == ("Z9240", "waiting")


def test_ingest_takes_the_files_of_all_radars_in_order_of_time(hailsite, tmp_path):
    names = ["Z0002_202406010800.bin", "Z0001_202406010803.bin", "Z0002_202406010806.bin", "A_without_time.bin"]
    for name in names:
        (tmp_path / name).write_text(name)
    hailsite("ingest", tmp_path)
    assert [name.split("/")[1] for name in Volume.objects.order_by("pk").values_list("name", flat=True)] == names


@pytest.mark.parametrize("encoding", ["gbk", "ascii"])
def test_a_terminal_that_lacks_a_sign_ends_no_command(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    result = subprocess.run([HAILSITE, "ingest", "--help"], env=environment, capture_output=True)
    assert (result.returncode, b"height of ?20" in result.stdout) == (0, True)


def test_ingest_wants_both_heights(hailsite, tmp_path):
    assert hailsite("ingest", tmp_path, "--h0", 4) == (1, "", "hailsite: give --h0 and --h20 together\n")


def test_token_prints_the_key_alone(hailsite):
    status, out, _ = hailsite("token", "province", "--role", "exporter")
    assert (status, Token.find(out.removesuffix("\n")).role) == (0, "exporter")


def test_password_needs_a_role_for_a_new_user(hailsite):
    assert "--role" in hailsite("password", "duty")[2]
    password = hailsite("password", "duty", "--role", "forecaster")[1].strip()
    assert User.objects.get(role="forecaster").check_password(password)


def test_import_loads_sites_and_places_a_sounding_at_one(hailsite):
    assert hailsite("import", "sites", real("sites.csv"))[0] == 0
    sounding = real("soundings/bmx_sounding_20080411_12Z.txt")
    words = ("import", "sounding", sounding, "--time", "2008-04-11T12:00Z", "--site")
    assert hailsite(*words, "Z9240")[:2] == (0, "1 soundings stored\n")
    status, _, errors = hailsite(*words, "NOWHERE")
    assert (status, "NOWHERE" in errors) == (1, True)


@pytest.mark.parametrize("how", [[], ["--judge-only"]])
def test_reprocess_applies_new_thresholds_to_its_period_alone(hailsite, how):
    _, second = ingest(0), ingest(6)
    Site.objects.get().adopt_thresholds({"vil.vil_kg_m2": 10})
    assert hailsite("reprocess", "--site", SITE.code, "--since", second.time.isoformat(), *how)[0] == 0
    cells = Cell.objects.filter(number=0).order_by("time")
    assert [cell.record["methods"]["vil"]["threshold"] for cell in cells] == [45, 10]
