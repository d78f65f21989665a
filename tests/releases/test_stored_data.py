"""What a release stored opens whole: its backup, a data folder that it made, and its case archive."""

import contextlib
import io
import re
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta

import pytest
from PIL import Image
from shapely import LinearRing

from hailsite.stack import postgres
from products.alerts.models import Alert
from products.cases.archive.importing import import_case
from products.ingest.models import Volume
from products.reports.models import Report
from products.storms.models import Cell
from radar.model.geometry import lonlat_to_polar, to_xy
from radar.simulator import hail_core, volume_file
from radar.volume import Site
from tests.releases.released import lost
from tests.stack import Stack

COUNT_ROWS = """
import sys
from hailsite.stack.database import database
with database():
    from django.db import connection
    with connection.cursor() as cursor:
        for table in sys.argv[1:]:
            cursor.execute(f"SELECT count(*) FROM {table}")
            print(cursor.fetchone()[0])
"""
# What the clock changes once a server runs: a warning that was in force has expired since.
_WITH_TIME = ("state", "revision", "proposal", "update_due")


def dumped_rows(backup):
    dump = zipfile.ZipFile(backup).read("database.dump")
    command = [postgres.program("pg_restore"), "--data-only", "--file=-"]
    text = subprocess.run(command, input=dump, capture_output=True, check=True).stdout.decode()
    tables = re.findall(r"^COPY public\.(\w+) .*?\n(.*?)^\\\.$", text, re.MULTILINE | re.DOTALL)
    return {table: rows.count("\n") for table, rows in tables}


@pytest.fixture(scope="module", params=["restored from its backup", "made by its own code"])
def opened(request, release, tmp_path_factory):
    """The present code on a data folder with a release's data, and its tables' rows before the server started."""
    stack, backup = Stack(tmp_path_factory.mktemp("opened") / "data"), release.folder / "backup.zip"
    if request.param == "made by its own code":
        old = Stack(stack.folder)
        old.program = [sys.executable, "-m", "hailsite"]
        with contextlib.chdir(request.getfixturevalue("source")):  # which puts its code before the installed one
            old.command("restore", backup)
            stack.authorization = {"Authorization": f"Token {old.token('admin')}"}
    else:
        stack.command("restore", backup)
    dumped = dumped_rows(backup)
    command = [sys.executable, "-c", COUNT_ROWS, *dumped]
    counts = subprocess.run(command, env=stack.environment, capture_output=True, text=True, check=True).stdout.split()
    with stack:
        yield stack, {table: (rows, int(count)) for (table, rows), count in zip(dumped.items(), counts, strict=True)}


def test_every_row_and_file_is_there(opened, release):
    stack, counts = opened
    assert counts["storms_cell"][0] > 0
    assert {table: pair for table, pair in counts.items() if pair[1] < pair[0]} == {}
    backup = zipfile.ZipFile(release.folder / "backup.zip")
    files = [name for name in backup.namelist() if name.startswith("files/")]
    assert files and [name for name in files if (stack.folder / name).read_bytes() != backup.read(name)] == []


def test_the_api_gives_what_it_gave(opened, release):
    stack, _ = opened
    for name, rows in release.json("answers").items():
        if name == "warnings":
            for row in rows:
                row["properties"] = {key: value for key, value in row["properties"].items() if key not in _WITH_TIME}
        if name == "cases":  # the one correction: a ring now winds as RFC 7946 says
            for ring in (row["geometry"]["coordinates"][0] for row in rows):
                ring[:] = ring if LinearRing(ring).is_ccw else ring[::-1]
        now = {str(row["id"]): row for row in stack.rows(name)}
        assert lost({str(row["id"]): row for row in rows}, now, name) == []


def test_every_volume_is_still_drawn(opened, release):
    stack, _ = opened
    for volume in release.json("answers")["volumes"]:
        for layer in ("composite", "mehs", "dbz"):
            query = {"site": volume["site"]["code"], "time": volume["time"], "layer": layer}
            tile = stack.request("GET", "/map/tiles/4/13/6.png", params=query)
            assert Image.open(io.BytesIO(tile.content)).convert("RGBA").getbbox(), query


def test_the_next_volume_continues_a_stored_track(opened, release):
    stack, _ = opened
    answers = release.json("answers")
    cell = max(answers["cells"], key=lambda row: (row["properties"]["time"], row["properties"]["max_dbz"]))[
        "properties"
    ]
    site = Site(**next(row for row in answers["volumes"] if row["id"] == cell["volume"])["site"])
    x_km, y_km = map(float, to_xy(*lonlat_to_polar(site, cell["longitude"], cell["latitude"])))
    storm = hail_core(x_km + cell["motion"]["east_m_s"] * 0.36, y_km + cell["motion"]["north_m_s"] * 0.36)
    time = datetime.fromisoformat(cell["time"]) + timedelta(minutes=6)
    data = volume_file(site, time, [storm], marked=cell["simulated"])
    volume = stack.upload(data, f"{site.code}_{time:%Y%m%d%H%M%S}.bin")["id"]
    stack.settled()
    (new,) = (row["properties"] for row in stack.rows("cells", volume=volume))
    assert (new["track"], new["volumes"]) == (cell["track"], cell["volumes"] + 1)


def test_the_case_archive_imports_whole(release, db):
    with (release.folder / "case.hailsite.zip").open("rb") as file:
        outcome = import_case(file)
        names = zipfile.ZipFile(file).namelist()
    answers = release.json("answers")
    assert outcome.case.name == answers["cases"][0]["properties"]["name"]
    assert outcome.volumes == sum(name.startswith("volumes/") for name in names)
    assert all(volume.file.size and volume.archive.size for volume in Volume.objects.all())
    assert Report.objects.count() == outcome.reports > 0 and Alert.objects.count() == outcome.warnings > 0
    keys = ("latitude", "longitude", "max_dbz", "posh", "mehs_mm", "level", "volumes")
    stored = sorted(tuple(cell.record[key] for key in keys) for cell in Cell.objects.all())
    assert stored == sorted(tuple(row["properties"][key] for key in keys) for row in answers["cells"])


def test_stored_days_have_their_storms(opened, release):
    stack, _ = opened
    storms = {storm["id"]: storm["properties"] for storm in stack.rows("storms")}
    stored = {row["id"] for row in release.json("answers")["cells"]}
    cells = [row["properties"] for row in stack.rows("cells") if row["id"] in stored]
    assert cells and all(cell["track"] in storms[cell["storm"]]["tracks"] for cell in cells)
