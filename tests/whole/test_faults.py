"""Faults on the real stack. Each strikes while volumes are being read, and must leave no trace in the results."""

import contextlib
import itertools
import os
import random
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import redis
import requests

from tests.stack import Stack, eventually
from tests.volumes import START
from tests.whole.storm_runs import HEIGHTS, files, results

_places = itertools.count()


@pytest.fixture(scope="module")
def disk(tmp_path_factory):
    """A folder that is a small file system of its own, where this user may mount one."""
    folder = tmp_path_factory.mktemp("disk")
    mount = ["mount", "-t", "tmpfs", "-o", "size=600m", "tmpfs", folder]
    mounted = subprocess.run(mount, capture_output=True).returncode == 0
    yield folder
    if mounted:
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    return tmp_path_factory.mktemp("gate") / "closed"


@pytest.fixture(scope="module")
def stack(disk, gate):
    environment = {
        "PYTHONPATH": str(Path(__file__).with_name("hindrance")),
        "GATE": str(gate),
        "HAILSITE_MEASURE_LIMIT_S": "10",
        "HAILSITE_MIN_FREE_MB": "20",
    }
    stack = Stack(disk / "data", "--workers", 3, **environment).migrated()
    stack.log = gate.with_name("log")
    with stack:
        yield stack


@pytest.fixture(scope="module")
def undisturbed(stack):
    for file in files("CALM"):
        stack.upload(*file, **HEIGHTS)
        stack.settled()
    volumes, tracks = results(stack, "CALM")
    assert [status for _, status in volumes] == ["done"] * 5
    assert sum(len(rows) >= 4 for rows in tracks) >= 2
    # Sent early, as it takes a while to be set aside: the other tests run meanwhile, and so show that nothing waits.
    stack.upload(files("CRASH")[0][0], "crash.bin")
    return volumes, tracks


def report(stack):
    """The id of a new ground report, or None if the server did not acknowledge it."""
    body = {"time": START.isoformat(), "latitude": 30 + next(_places) / 10, "longitude": 110, "diameter_mm": 10}
    with contextlib.suppress(requests.ConnectionError):
        response = stack.request("POST", "/api/v1/reports/", json=body)
        assert response.status_code in (201, 503, 507), response.text
        if response.ok:
            return response.json()["id"]
    return None


def assert_recovers(stack, code, undisturbed, reports):
    eventually(stack.is_healthy)
    eventually(lambda: len(stack.rows("volumes", site=code, status="done")) >= 5)
    eventually(lambda: all(volume["status"] == "done" for volume in stack.rows("volumes", site=code)))
    assert results(stack, code) == undisturbed
    stored = stack.rows("reports")
    assert {row["id"] for row in stored} >= set(reports) - {None}
    assert len({tuple(row["geometry"]["coordinates"]) for row in stored}) == len(stored)


def kill(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def kill_the_reading_process(stack, reading):
    kill(process for process in stack.processes("run worker") if process.pid in reading)


def kill_the_whole_worker(stack, reading):
    kill(stack.processes("run worker"))


def empty_and_kill_redis(stack, reading):
    (server,) = stack.processes("redis-server")
    redis.Redis(unix_socket_path=f"/proc/{server.pid}/cwd/socket").flushall()
    server.kill()


def restart_postgresql(stack, reading):
    (server,) = stack.processes("bin/postgres -D")
    server.send_signal(signal.SIGQUIT)  # at once, so that it has to recover from its log
    eventually(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE)


def kill_everything(stack, reading):
    kill([psutil.Process(stack.process.pid), *stack.processes()])
    stack.process.wait()


FAULTS = [kill_the_reading_process, kill_the_whole_worker, empty_and_kill_redis, restart_postgresql, kill_everything]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_mid_task_loses_and_changes_nothing(stack, gate, undisturbed, fault):
    code = f"FAULT{FAULTS.index(fault)}"
    volumes, reports = files(code), [report(stack)]
    assert reports != [None]
    gate.touch()
    try:
        for file in volumes:
            stack.upload(*file, **HEIGHTS)
        readers = eventually(lambda: list(gate.parent.glob("reading-*")))
        fault(stack, {int(path.name.removeprefix("reading-")) for path in readers})
    finally:
        for path in (gate, *gate.parent.glob("reading-*")):
            path.unlink(missing_ok=True)
    reports.append(report(stack))
    if stack.process.poll() is not None:
        stack.start()
    assert_recovers(stack, code, undisturbed, reports)


def test_a_reader_that_hangs_while_redis_is_killed_is_still_stopped_and_holds_up_nothing(stack, undisturbed):
    stack.upload(files("HANG")[0][0], "hang.bin")
    eventually(lambda: any(volume["file"] == "hang.bin" for volume in stack.rows("volumes", status="processing")))
    empty_and_kill_redis(stack, None)
    for file in files("BESIDE"):
        stack.upload(*file, **HEIGHTS)
    assert_recovers(stack, "BESIDE", undisturbed, [])
    eventually(lambda: "in hindered" in stack.log.read_text())


def test_a_full_disk_refuses_clearly_and_keeps_what_it_acknowledged(stack, disk, undisturbed):
    if not disk.is_mount():
        pytest.skip("filling a disk needs the right to mount a small one")
    first, *others = files("FULL")
    stack.upload(*first, **HEIGHTS)
    stack.upload(*others.pop(), **HEIGHTS)
    with (disk / "ballast").open("wb", buffering=0) as ballast, contextlib.suppress(OSError):
        os.posix_fallocate(ballast.fileno(), 0, psutil.disk_usage(str(disk)).free - 2**22)
        ballast.seek(0, os.SEEK_END)
        while ballast.write(bytes(4096)):
            pass
    refused = stack.request("POST", "/api/v1/volumes/", files={"file": others[0][::-1]})
    assert (refused.status_code, refused.json()["code"]) in [(507, "disk_full"), (503, "unavailable")]
    reports = [report(stack) for _ in range(40)]
    (disk / "ballast").unlink()
    eventually(stack.is_healthy)
    for file in others:
        stack.upload(*file, **HEIGHTS)
    assert_recovers(stack, "FULL", undisturbed, reports)


def test_order_repeats_and_three_workers_change_neither_tracks_nor_an_issued_warning(stack, undisturbed):
    volumes = files("MIXED")
    for index in (4, 1):
        stack.upload(*volumes[index], **HEIGHTS)
    eventually(lambda: sum(volume["status"] == "done" for volume in stack.rows("volumes", site="MIXED")) == 2)
    draft = stack.rows("warnings", site="MIXED")[0]
    route = f"/api/v1/warnings/{draft['id']}/"
    stack.request("POST", route + "issue/", json={"revision": draft["properties"]["revision"]}).raise_for_status()
    issued = stack.request("GET", route + "versions/").json()["features"][0]
    assert issued["properties"]["kind"] == "issue"

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda file: stack.upload(*file, **HEIGHTS), random.Random(1).sample(volumes * 3, 15)))
    assert_recovers(stack, "MIXED", undisturbed, [])
    assert issued in stack.request("GET", route + "versions/").json()["features"]


def test_files_that_crash_or_hang_their_reader_are_set_aside(stack, undisturbed):
    eventually(lambda: len(stack.rows("volumes", status="failed")) >= 2)
    failed = stack.rows("volumes", status="failed")
    assert sorted(volume["file"] for volume in failed) == ["crash.bin", "hang.bin"]
    assert all("set aside" in volume["reason"] for volume in failed)
