"""The compose file's own commands and settings without Docker, and a backup of that restored somewhere else."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

import psutil
import psycopg
import pytest
import requests
import yaml

from hailsite.stack import postgres
from hailsite.stack.process import Service
from products.watched.links import place_path
from products.watched.models import WatchedPlace
from tests.products.exchange.rows import square
from tests.real_data import ROOT
from tests.stack import HAILSITE, Stack, eventually, free_port
from tests.volumes import START
from tests.whole.storm_runs import HEIGHTS, files, results

COMPOSE = ROOT / "docker" / "compose.yaml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
SECRETS = {"DATABASE_PASSWORD": "p@ss/word:1", "HAILSITE_SECRET_KEY": "a-key-for-this-test-alone-" * 3}
LISTS = ("sites", "volumes", "cells", "tracks", "cores", "spikes", "warnings", "messages", "reports")


def settings_of(service, **ports):
    """A service's environment, with the secrets filled in and each service's name turned into its loopback port."""

    def value(text):
        text = re.sub(r"\$\{(\w+)[^}]*\}", lambda found: SECRETS[found[1]], text)
        return re.sub(r"(postgis|redis):\d+", lambda found: f"127.0.0.1:{ports[found[1]]}", text)

    return {name: value(text) for name, text in SERVICES[service]["environment"].items()}


def succeeds(*command):
    return subprocess.run(list(map(str, command)), capture_output=True).returncode == 0


def listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def start_postgis(later, port):
    """As the image does: a cluster that asks for the password, with a database named for its user."""
    given = settings_of("postgis")
    user, folder = given["POSTGRES_USER"], Path(later.enter_context(tempfile.TemporaryDirectory()))
    (folder / "password").write_text(given["POSTGRES_PASSWORD"])
    account = {"cwd": folder}
    if os.geteuid() == 0:
        shutil.chown(folder, "postgres")
        account["user"] = "postgres"
    options = f"-D data -U {user} --pwfile=password --auth-host=scram-sha-256 --auth-local=trust -E UTF8 --no-sync"
    subprocess.run([postgres.program("initdb"), *options.split()], check=True, capture_output=True, **account)
    place = ["-h", folder / "data", "-p", port, "-U", user]
    command = [postgres.program("postgres"), "-D", "data", "-k", ".", "-h", "127.0.0.1", "-p", str(port)]
    server = Service("PostGIS", command + SERVICES["postgis"]["command"][1:], account, stop_signal=signal.SIGINT)
    server.is_ready = lambda: succeeds(postgres.program("createdb"), *place, user)
    later.callback(server.stop)
    server.start_and_wait(60)


def start_redis(later, port):
    server = Service("Redis", [*SERVICES["redis"]["command"], "--bind", "127.0.0.1", "--port", str(port)])
    server.is_ready = lambda: listens(port)
    later.callback(server.stop)
    server.start_and_wait(60)


@pytest.fixture(scope="module")
def composed(tmp_path_factory):
    """Every service as processes, each with a data folder of its own but for `files`."""
    root, ports = tmp_path_factory.mktemp("compose"), {"postgis": free_port(), "redis": free_port()}
    (root / "files").mkdir()

    def container(name, service):
        (root / name).mkdir()
        (root / name / "files").symlink_to(root / "files")
        return Stack(root / name, **settings_of(service, **ports))

    client, parts = container("client", "web"), []
    for service, spec in SERVICES.items():
        for number in range(spec.get("deploy", {}).get("replicas", 1) if spec["image"] == "hailsite" else 0):
            own = container(f"{service}{number}", service)
            loopback = ["--host", "127.0.0.1", "--port", str(client.port)] if service == "web" else []
            parts.append(
                Service(service, [HAILSITE, *spec["command"], *loopback], {"env": own.environment}, log=own.log)
            )
    with ExitStack() as later:
        start_postgis(later, ports["postgis"])
        start_redis(later, ports["redis"])
        later.callback(lambda: print(*(part.log.read_text() for part in parts)))
        for part in parts:
            later.callback(part.reap)
            part.start()
        for part in parts:
            later.callback(part.ask_to_stop)
        eventually(client.is_healthy, 400)
        client.worker_logs = [part.log for part in parts if part.name == "worker"]
        yield client


@pytest.fixture(scope="module")
def busy(composed):
    def both_workers_have_worked():
        code = f"SITE{len(composed.rows('sites'))}"
        for file in files(code):
            composed.upload(*file, **HEIGHTS)
        composed.settled()
        return all("cells in" in log.read_text() for log in composed.worker_logs)

    eventually(both_workers_have_worked)
    report = {"time": START.isoformat(), "latitude": 35.4, "longitude": 115.4, "diameter_mm": 30, "place": "曹县"}
    composed.request("POST", "/api/v1/reports/", json=report).raise_for_status()
    place = {"name": "果园", "latitude": 35.4, "longitude": 115.4}
    composed.place = composed.request("POST", "/api/v1/watched/", json=place).json()["id"]
    table = "code,name,latitude,longitude,altitude_m,band\nZ0009,real,36.6,111,800,S\n"  # so that warnings are actual
    composed.request("POST", "/api/v1/imports/sites/", files={"file": ("sites.csv", table)}).raise_for_status()
    composed.warning = issue(composed, 111)
    return composed


def issue(server, longitude):
    response = server.request("POST", "/api/v1/warnings/", json={"geometry": square(longitude), "issue": True})
    response.raise_for_status()
    return response.json()["id"]


def test_the_compose_file_fits_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    result = subprocess.run(check, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_a_web_server_that_listens_on_a_network_accepts_any_of_its_names(composed):
    port = free_port()
    web = Service(
        "web", [HAILSITE, "run", "web", "--host", "127.0.0.2", "--port", str(port)], {"env": composed.environment}
    )
    web.is_ready = lambda: succeeds(
        "curl", "--noproxy", "*", "--fail", "-H", "Host: 192.0.2.9", f"127.0.0.2:{port}/healthz"
    )
    try:
        web.start_and_wait(60)
        assert web.is_ready()
    finally:
        web.stop()


def test_two_workers_that_share_only_database_broker_and_storage_make_whole_tracks(busy):
    assert len(busy.worker_logs) == 2
    volumes, _ = results(busy, "SITE0")
    assert [status for _, status in volumes] == ["done"] * 5
    assert [track["properties"]["volumes"] for track in busy.rows("tracks", site="SITE0", level="severe")][-1:] == [5]


def test_a_backup_of_a_running_server_comes_back_whole_for_an_ordinary_user(busy, tmp_path, settings):
    backup = tmp_path / "备份 1.zip"
    busy.command("backup", backup)
    assert backup.stat().st_mode & 0o077 == 0
    assert "exists already" in busy.command("backup", backup, check=False).stderr
    assert "has data already" in busy.command("restore", backup, check=False).stderr

    restored = Stack(tmp_path / "新的 数据", "--workers", 1)
    ordinary = ["unshare", "--user", "--map-user=65534", "--map-group=65534"]
    if os.geteuid() == 0 and succeeds(*ordinary, "true"):
        restored.program = [*ordinary, HAILSITE]
    damaged, content = tmp_path / "damaged.zip", bytearray(backup.read_bytes())
    content[zipfile.ZipFile(backup).getinfo("database.dump").header_offset + 5000] ^= 1
    damaged.write_bytes(content)
    assert "not a whole backup" in restored.command("restore", damaged, check=False).stderr
    assert "hailsite release" in restored.command("restore", backup).stdout
    assert re.search(rf"(?s)\n  W{busy.warning} .*is released", restored.command("release").stdout)

    with restored:
        restored.authorization = busy.authorization  # tokens come back too
        for name in LISTS:
            assert restored.rows(name) == busy.rows(name) != []
        settings.SECRET_KEY = SECRETS["HAILSITE_SECRET_KEY"]  # which the copy was not given
        assert "果园" in requests.get(restored.url + place_path(WatchedPlace(pk=busy.place))).text
        assert issue(restored, 112) > issue(busy, 113) + 20_000
        kept = {path: data for path, data in stored_files(busy).items() if path.parts[0] != "scratch"}
        assert stored_files(restored) == kept
        tilt = "/map/tiles/4/13/6.png?site=SITE0&layer=dbz"  # made again from the radar file
        assert restored.request("GET", tilt).content == busy.request("GET", tilt).content
        assert list((restored.folder / "files").rglob("*.tilts"))
        cursor = restored.request("GET", "/api/v1/changes/", params={"start": "now"}).json()["cursor"]
        assert restored.upload(*files("SITE0")[0], **HEIGHTS)["status"] == "done"
        restored.upload(*files("NEW")[0], **HEIGHTS)
        restored.settled()
        changes = restored.request("GET", "/api/v1/changes/", params={"cursor": cursor}).json()["results"]
        assert "cells" in {change["layer"] for change in changes}
        processes = restored.processes()
    assert psutil.wait_procs(processes, 5)[1] == []


def test_a_database_role_that_is_no_superuser_can_restore_and_back_up(busy, tmp_path):
    busy.command("backup", tmp_path / "first.zip")
    address, password = busy.environment["DATABASE_URL"], busy.environment["PGPASSWORD"]
    with psycopg.connect(address, password=password, autocommit=True) as owner:
        owner.execute("CREATE ROLE office LOGIN PASSWORD 'plain'")
        owner.execute("CREATE DATABASE copy OWNER office")
    address = address.removesuffix("hailsite") + "copy"
    copy = Stack(tmp_path / "copy", DATABASE_URL=address.replace("hailsite@", "office:plain@"))
    assert "must run CREATE EXTENSION" in copy.command("restore", tmp_path / "first.zip", check=False).stderr
    with psycopg.connect(address, password=password) as owner:
        owner.execute("CREATE EXTENSION postgis")
    copy.command("restore", tmp_path / "first.zip")
    copy.command("backup", tmp_path / "second.zip")
    with psycopg.connect(address, password=password) as owner:
        assert owner.execute("SELECT place FROM reports_report").fetchall() == [("曹县",)]


def stored_files(server):
    folder = (server.folder / "files").resolve()
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
