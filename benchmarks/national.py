"""216 overlapping radars at the present time, with offices, drafts and notices: python -m benchmarks.national [PART]

Every radar has sent a real volume of rain. Six minutes later all send another, in random order, and some of those are
a real hailstorm.
"""

import argparse
import contextlib
import json
import math
import random
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import psutil
import psycopg

from benchmarks.network import (
    HAIL_HEIGHTS,
    RADARS,
    RAIN_HEIGHTS,
    cpu_s,
    hailstorm_at,
    name_of,
    p95,
    paused,
    rain_at,
    server,
    shell,
    unpacking_s,
    wait_until_done,
)
from tests.products.notices.stand_ins import Robot
from tests.stack import HAILSITE, Stack, eventually

HAIL_RADARS = 30
_MIDDLE = (109, 32)
_SAMPLE_S = 0.05
# Each radar has an office, of four counties. Each office has a recipient.
_OFFICES = """
from django.contrib.gis.geos import MultiPolygon, Polygon
from products.network.models import Boundary, Office
from products.notices.models import Recipient
model = Recipient.objects.get()
for number, (longitude, latitude) in enumerate({places}):
    codes = [f"9{{number:03}}0{{corner}}" for corner in range(4)]
    for corner, code in enumerate(codes):
        west, south = longitude - corner % 2, latitude - corner // 2 * 0.9
        box = Polygon.from_bbox((west, south, west + 1, south + 0.9))
        Boundary.objects.create(
            code=code, level="county", name=f"模拟{{code}}县", geometry=MultiPolygon(box), label_point=box.centroid
        )
    model.office = Office.objects.create(name_zh=f"模拟{{number}}气象台", admin_code=",".join(codes))
    model.save()
    model.pk = None
"""
_DRAFTED = """
    SELECT count(*), count(DISTINCT office_id), max(first), max(last) FROM (
        SELECT office_id, min(version.created_at) AS first, max(version.created_at) AS last
        FROM alerts_version AS version JOIN alerts_alert AS alert ON alert.id = alert_id
        WHERE mode = 'actual' GROUP BY alert.id
    ) AS draft
"""
# For each recipient of a draft, the seconds from its first version until the robot had the message.
_NOTICE_DELAYS = """
    SELECT date_part('epoch', min((log -> -1 ->> 'time')::timestamptz) - min(version.created_at))
    FROM notices_notice AS notice
    JOIN exchange_delivery AS delivery ON delivery.id = delivery_id AND state = 'delivered'
    JOIN alerts_version AS version ON notice.key LIKE 'draft:' || alert_id || ':%'
    GROUP BY alert_id, notice.recipient_id
"""
# The stack's worker is stopped meanwhile, so that this process does the work and can time its two parts.
_TIMED = """
import time
from products.storms.tracks import linking
from products.storms.volumes.processing import process
from products.ingest.models import Volume
spent_s = 0.0
def timed(work):
    def run(*args, **options):
        global spent_s
        started = time.perf_counter()
        result = work(*args, **options)
        spent_s += time.perf_counter() - started
        return result
    return run
linking.follow_storms = timed(linking.follow_storms)
linking.storms_followed.send = timed(linking.storms_followed.send)
for pk in Volume.objects.filter(status="queued").order_by("pk").values_list("pk", flat=True):
    process(pk)
print(spent_s)
"""
_UNWARNED = """
    SELECT id FROM storms_storm AS storm WHERE level = 'severe' AND NOT EXISTS (
        SELECT FROM alerts_alert WHERE mode = 'actual' AND storms @> ARRAY[storm.id]
    ) AND NOT EXISTS (SELECT FROM storms_stormstep WHERE storm_id = storm.id AND merged_into IS NOT NULL)
"""


@dataclass
class Network:
    stack: Stack
    connection: psycopg.Connection
    robot: Robot
    time: datetime  # of the second scan
    files: dict[str, bytes]
    hailing: list[str]
    before: int  # volumes that are stored already

    def send(self) -> None:
        def upload(code: str) -> None:
            heights = HAIL_HEIGHTS if code in self.hailing else RAIN_HEIGHTS
            self.stack.upload(self.files[code], name_of(code, self.time), **heights)

        with ThreadPoolExecutor(4) as pool:
            list(pool.map(upload, self.files))

    def settle(self, began: datetime) -> tuple[int, int, float, float]:
        """Drafts, their offices, and the seconds to the last draft and last revision. Fails on anything lost."""
        wait_until_done(self.connection, self.before + len(self.files))
        eventually(lambda: not self.connection.execute("SELECT FROM alerts_latevolume").rowcount)
        assert not (unwarned := self.connection.execute(_UNWARNED).fetchall()), f"no draft for storms {unwarned}"
        drafts, offices, *times = self.connection.execute(_DRAFTED).fetchone()
        return drafts, offices, *((time - began).total_seconds() for time in times)


@contextlib.contextmanager
def network(
    workers: int, radars: int = len(RADARS), with_hail: int = HAIL_RADARS, offices: bool = True, rain: bool = True
) -> Iterator[Network]:
    middle = set(sorted(RADARS, key=lambda code: math.dist(RADARS[code], _MIDDLE))[:radars])
    codes, chance = [code for code in RADARS if code in middle], random.Random(0)
    chance.shuffle(codes)
    hailing, now = chance.sample(codes, with_hail), datetime.now(UTC).replace(microsecond=0)
    earlier, later = now - timedelta(minutes=6), now
    first, second = (
        {code: rain[number % len(rain)] for number, code in enumerate(codes)} for rain in map(rain_at, (earlier, later))
    )
    with Robot() as robot, server(workers) as stack, stack.connect() as connection:
        stack.command("notify", robot.wecom)
        shell(stack, _OFFICES.format(places=list(RADARS.values()) if offices else []))
        if before := len(codes) * rain:
            for code in sorted(codes):
                stack.upload(first[code], name_of(code, earlier), **RAIN_HEIGHTS)
            wait_until_done(connection, before)
        files = second | dict.fromkeys(hailing, hailstorm_at(later))
        yield Network(stack, connection, robot, later, files, hailing, before)


def drafts() -> None:
    with network(workers=2) as net:
        began, started_s = datetime.now(UTC), cpu_s(net.stack)
        net.send()
        count, offices, last_s, revised_s = net.settle(began)
        done_s, spent_s = (datetime.now(UTC) - began).total_seconds(), cpu_s(net.stack) - started_s
        told = (
            "SELECT count(DISTINCT recipient_id) FROM exchange_delivery WHERE state = 'delivered' AND created_at > %s"
        )
        eventually(lambda: net.connection.execute(told, [began]).fetchone()[0] >= offices)
        told_s = (datetime.now(UTC) - began).total_seconds()
        delays_s = [seconds for (seconds,) in net.connection.execute(_NOTICE_DELAYS)]
        alone_s = sum(map(unpacking_s, net.files.values()))
    print(f"{len(net.files)} radars: {count} drafts for {offices} offices, the last after {last_s:.0f} s")
    print(f"  which is {last_s / alone_s:.2f} × decompressing the files on one core (target 1.6)")
    print(f"Neighbours' calm volumes revised drafts until {revised_s:.0f} s, which is {revised_s / alone_s:.2f} ×")
    print(f"All volumes done after {done_s:.0f} s, and every office told after {told_s:.0f} s")
    print(f"From a draft to its notice: p95 {p95(delays_s):.1f} s, longest {max(delays_s):.1f} s (target 10)")
    print(f"Processor time: {spent_s / alone_s:.2f} × decompressing")


@contextlib.contextmanager
def further_worker(stack: Stack) -> Iterator[None]:
    """It has a data folder of its own."""
    storage = {
        "BACKEND": "products.common.storage.DurableStorage",
        "OPTIONS": {"location": str(stack.folder / "files")},
    }
    with tempfile.TemporaryDirectory() as folder:
        environment = stack.environment | {
            "HAILSITE_DATA_DIR": folder,
            "DATABASE_URL": f"postgresql://hailsite@/hailsite?host={stack.folder / 'postgres'}",
            "REDIS_URL": f"unix://{stack.folder / 'redis' / 'socket'}",
            "HAILSITE_STORAGE": json.dumps(storage),
        }
        command = [HAILSITE, "run", "worker", "--workers", "1"]
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as worker:
            try:
                yield
                assert worker.poll() is None, worker.stderr.read()
            finally:
                worker.terminate()
                worker.communicate()


def drain(further: bool) -> tuple[float, float]:
    """Seconds to work off a full queue, and of those the seconds that workers waited for locks."""
    with network(workers=1) as net, contextlib.ExitStack() as later:
        workers = net.stack.processes("run worker")
        if further:
            later.enter_context(further_worker(net.stack))
            workers += eventually(lambda: _forked(psutil.Process().children()[-1]))
        with paused(workers):  # so that the uploads, which need a core too, are over first
            net.send()
            began = datetime.now(UTC)
        waiting, over = [], threading.Event()

        def sample() -> None:
            with net.stack.connect() as connection:
                while not over.wait(_SAMPLE_S):
                    waiting.append(connection.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)

        threading.Thread(target=sample).start()
        later.callback(over.set)
        net.settle(began)
        seconds = (datetime.now(UTC) - began).total_seconds()
        return seconds, sum(waiting) / len(waiting) * seconds


def _forked(worker: psutil.Process) -> list[psutil.Process]:
    return [worker, *children] if (children := worker.children()) else []


def workers() -> None:
    (one_s, one_waiting_s), (two_s, two_waiting_s) = drain(False), drain(True)
    print(f"One worker: {one_s:.0f} s, with {one_waiting_s:.1f} s of waiting for locks")
    print(f"Two workers: {two_s:.0f} s, with {two_waiting_s:.1f} s of waiting for locks between them")
    print(f"  which is {one_s / two_s:.2f} × as fast")


def following_s(radars: int, offices: bool) -> tuple[float, int]:
    """Seconds of following storms and drafting, where every radar has the hailstorms; and how many those are."""
    with network(1, radars, radars, offices, rain=False) as net, paused(net.stack.processes("run worker")):
        net.send()
        spent_s = float(shell(net.stack, _TIMED))
        net.settle(net.time)
        return spent_s, net.connection.execute("SELECT FROM storms_storm WHERE level IN ('hail', 'severe')").rowcount


def tenfold() -> None:
    for offices in (True, False):
        (few_s, few), (many_s, many) = following_s(21, offices), following_s(210, offices)
        kind = "With" if offices else "Without"
        print(f"{kind} offices: {few} hailstorms take {few_s:.1f} s, and {many} take {many_s:.1f} s")
        print(f"  which is {many_s / few_s:.1f} × (target 12)")


def main() -> None:
    parts = {"drafts": drafts, "workers": workers, "tenfold": tenfold}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="drafts")
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
