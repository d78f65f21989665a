"""Real clients against the running product: the example follower, a webhook receiver, GDAL, curl and schemathesis."""

import contextlib
import json
import os
import re
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from products.exchange.layers import LAYERS
from radar.simulator import supercell
from radar.volume import Site
from tests.products.exchange.receiver import Receiver
from tests.products.exchange.rows import square
from tests.real_data import ROOT
from tests.stack import Stack, eventually
from tests.volumes import SITE, storm_file

SITES = (SITE, Site("Z0002", "Simulated", 30.0, 110.0, 50.0, "S"))
MANUAL = (ROOT / "docs" / "integration.md").read_text()
TABLES = {"cells": "storms_cell", "tracks": "storms_track", "cores": "storms_core", "spikes": "storms_spike"}
ADD_WEBHOOKS = """
from products.exchange.models import Webhook
Webhook.objects.create(name="stuck", url="{stuck}", layers=["cells"], exercises=True)
print(Webhook.objects.create(name="all", url="{url}", layers={layers}, exercises=True).secret)
"""


def run(stack, *command, **options):
    environment = stack.environment | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "HAILSITE": stack.url,
    }
    environment |= {"HAILSITE_TOKEN": stack.key, "GDAL_HTTP_USERPWD": f"gis:{stack.key}", "no_proxy": "127.0.0.1"}
    result = subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-3000:]
    return result


def in_django(stack, code):
    return run(stack, sys.executable, ROOT / "manage.py", "shell", "-v", 0, "-c", code).stdout.strip()


def upload_at_once(stack, minutes):
    storms = [supercell(40, 50), supercell(-60, -30)]
    files = [storm_file(minute, site=site, storms=storms) for minute in minutes for site in SITES]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda file: stack.upload(*file, h0_km=3.9, h20_km=6.9), files))


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """Two workers have taken volumes out of order, with a restart in their midst, while the clients listened."""
    folder = tmp_path_factory.mktemp("exchange")
    with (
        Receiver() as receiver,
        Receiver() as stuck,
        Stack(folder / "data", "--workers", 2, HAILSITE_SENDER_CODE="41010041600000").migrated() as stack,
        (folder / "followed").open("w") as output,
    ):
        stuck.drips = True
        stack.key, stack.receiver, stack.stuck = stack.token("exporter"), receiver, stuck
        stack.secret = in_django(stack, ADD_WEBHOOKS.format(url=receiver.url, stuck=stuck.url, layers=list(LAYERS)))
        stack.copy = folder / "copy.sqlite"
        follow = [sys.executable, ROOT / "examples" / "follow_changes.py", stack.url, stack.copy]
        environment = stack.environment | {"HAILSITE_TOKEN": stack.key, "no_proxy": "127.0.0.1"}
        with subprocess.Popen(follow, env=environment, stdout=output, stderr=subprocess.DEVNULL) as follower:
            try:
                eventually(lambda: query(stack, "SELECT cursor FROM place"))
                # Near the simulated radars, once they are there, it would be an exercise.
                issued = stack.request("POST", "/api/v1/warnings/", json={"geometry": square(115), "issue": True})
                upload_at_once(stack, [18, 0])
                eventually(lambda: " cells " in Path(output.name).read_text())
                stack.stop()
                stack.start()
                upload_at_once(stack, [12, 6])
                warning = {"revision": issued.json()["properties"]["revision"], "level": "severe"}
                stack.request(
                    "POST", f"/api/v1/warnings/{issued.json()['id']}/update/", json=warning
                ).raise_for_status()
                assert [volume["status"] for volume in stack.settled()] == ["done"] * 8
                head = stack.request("GET", "/api/v1/changes/?start=now").json()["cursor"]
                eventually(
                    lambda: int(query(stack, "SELECT cursor FROM place")[0][0].split(".")[0]) >= int(head.split(".")[0])
                )
            finally:
                follower.terminate()
        stack.followed = Path(output.name).read_text() + run(stack, *follow, "--once").stdout
        yield stack


def query(stack, sql):
    with contextlib.suppress(sqlite3.OperationalError), contextlib.closing(sqlite3.connect(stack.copy)) as copy:
        return copy.execute(sql).fetchall()


def words(changes):
    return [f"{change['sequence']} {change['layer']} {change['id']} {change['action']}" for change in changes]


def test_the_example_client_got_each_change_once_and_ends_with_the_databases_rows(stack):
    followed = stack.followed.splitlines()
    assert followed == words(stack.rows("changes"))[: len(followed)]
    copy = {(layer, pk): json.loads(data) for layer, pk, data in query(stack, "SELECT * FROM copy")}
    stack.authorization, as_admin = {"Authorization": f"Token {stack.key}"}, stack.authorization  # as the client is
    listed = {(layer, row["id"]): row for layer in LAYERS for row in stack.rows(layer, mode="actual")}
    stack.authorization = as_admin
    # Hail days are suggested as cases at any moment.
    assert {key: copy[key] for key in copy if key[0] != "cases"} == {
        key: listed[key] for key in listed if key[0] != "cases"
    }
    union = " UNION ".join(f"SELECT '{layer}', id FROM {table}" for layer, table in TABLES.items())
    code = f"from django.db import connection as c; k = c.cursor(); k.execute({union!r}); print(sorted(k))"
    assert in_django(stack, code) == str(sorted(key for key in copy if key[0] in TABLES))
    assert {layer for layer, _ in copy} >= {"cells", "tracks", "cores", "sites", "volumes", "warnings", "messages"}


def test_the_example_client_starts_again_when_its_cursor_is_not_honoured(stack, tmp_path):
    with contextlib.closing(sqlite3.connect(path := tmp_path / "old.sqlite")) as old:
        old.executescript("CREATE TABLE place (cursor); INSERT INTO place VALUES ('5.0123456789ab.01234567')")
        result = run(stack, sys.executable, ROOT / "examples" / "follow_changes.py", stack.url, path, "--once")
        cells = "SELECT * FROM copy WHERE layer = 'cells' ORDER BY id"
        assert ("410" in result.stderr, old.execute(cells).fetchall()) == (True, query(stack, cells))


def test_a_webhook_got_the_same_changes_in_order_beside_one_that_hangs(stack):
    wanted = words(stack.rows("changes", exercises=True))
    # A delivery that the restart interrupted comes twice.
    eventually(lambda: list(dict.fromkeys(words(stack.receiver.changes())))[: len(wanted)] == wanted)
    assert len({request.headers["webhook-id"] for request in stack.stuck.requests}) == 1
    manual = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.S)[1], manual)
    _, headers, body = stack.receiver.requests[-1]
    assert [manual["is_genuine"](stack.secret, headers, text) for text in (body, body + b" ")] == [True, False]


def test_ogrinfo_pages_through_the_ogc_api(stack):
    cells = stack.rows("cells")
    result = run(
        stack, "ogrinfo", "--debug", "on", "-ro", "-q", "-oo", "PAGE_SIZE=3", f"OAPIF:{stack.url}/ogc", "cells"
    )
    assert re.findall(r"OGRFeature\(cells\):(\d+)", result.stdout) == [str(cell["id"]) for cell in cells]
    peaks = [float(value) for value in re.findall(r" max_dbz \(Real\) = (\S+)", result.stdout)]
    assert peaks == [cell["properties"]["max_dbz"] for cell in cells]
    assert len(set(re.findall(r"cursor=[\w.]+", result.stderr))) == (len(cells) - 1) // 3 >= 4
    near = run(stack, "ogrinfo", "-ro", "-q", "-spat", 113, 33, 117, 37, f"OAPIF:{stack.url}/ogc", "tracks").stdout
    assert near.count("OGRFeature") == len(stack.rows("tracks", site="Z0001")) > 0


def test_the_manuals_examples_run(stack, tmp_path):
    script = "\n".join(re.findall(r"```sh\n(.*?)```", MANUAL, re.S))
    output = run(stack, "bash", "-euo", "pipefail", "-c", script, cwd=tmp_path).stdout
    for words in ('"code":"Z0001"', "Tokens revoked: 1", '"results":[', "<status>Actual</status>", "Geometry: Point"):
        assert words in output
    assert sorted(path.suffix for path in tmp_path.iterdir() if path.stat().st_size > 100) == [
        *(".XML", ".csv", ".geojson", ".gpkg", ".m14", ".m3", ".m4", ".png", ".tif", ".zip")
    ]


def test_gdal_knows_the_geometry_and_fields_of_an_empty_layer(stack):
    said = run(stack, "ogrinfo", "-ro", "-so", f"OAPIF:{stack.url}/ogc", "reports").stdout
    for words in ("Geometry: Point", "Feature Count: 0", "diameter_mm: Real", "time: DateTime"):
        assert words in said


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(stack, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = f"--checks {checks} --phases fuzzing --max-examples 4 --seed 1 --suppress-health-check all"
    command = [f"{stack.url}/api/v1/schema/", "-H", f"Authorization: Token {stack.token('admin')}", *options.split()]
    output = run(stack, Path(sys.executable).with_name("schemathesis"), "run", *command, cwd=tmp_path).stdout
    assert int(re.search(r"Tested: (\d+)", output)[1]) > 50


def test_curl_is_asked_for_its_password_on_feeds_and_exports(stack):
    for path in ("/api/v1/messages.atom", "/api/v1/export/cells.csv", "/api/v1/changes/", "/metrics"):
        assert run(stack, "curl", "--fail", "--anyauth", "--user", f"any:{stack.key}", stack.url + path).stdout


def test_an_upload_in_chunks_keeps_its_body(stack, tmp_path):
    (file := tmp_path / "notes").write_text("not a volume " * 400_000)
    chunked = [
        "curl",
        "--header",
        "Transfer-Encoding: chunked",
        "--form",
        f"file=@{file}",
        f"{stack.url}/api/v1/volumes/",
    ]
    answer = json.loads(run(stack, *chunked, "--header", f"Authorization: Token {stack.token('feeder')}").stdout)
    assert answer["size_bytes"] == file.stat().st_size
    file.write_bytes(bytes(17 * 2**20))
    assert json.loads(subprocess.run(chunked, capture_output=True).stdout)["code"] == "too_large"
