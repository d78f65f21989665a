"""What one real volume costs on the real stack, in time, processor and disk: python -m benchmarks.arrival"""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from benchmarks.network import (
    RADARS,
    cpu_s,
    name_of,
    p95,
    paused,
    rain_at,
    server,
    tiles_around,
    typhoon_at,
    unpacking_s,
    wait_until_done,
)
from tests.stack import Stack, eventually

VOLUMES_A_DAY = 240
APART = [code for n, code in enumerate(RADARS) if n % 18 % 4 == 0 and n // 18 % 4 == 0]  # out of each other's range
SCANS = 5
_RESULTS = """
    SELECT sum(pg_total_relation_size(relid)) FILTER (WHERE relname = 'storms_cell'),
           sum(pg_total_relation_size(relid)) FILTER (WHERE relname NOT LIKE 'exchange%change'),
           sum(pg_total_relation_size(relid)) FILTER (WHERE relname = 'exchange_change'),
           (SELECT count(*) FROM storms_cell)
    FROM pg_stat_user_tables
"""


def to_map_s(stack: Stack, code: str, data: bytes, at: datetime) -> float:
    """From the 202 until the cells and four tiles have been fetched."""
    volume = stack.upload(data, name_of(code, at))["id"]
    started = time.perf_counter()
    eventually(lambda: stack.request("GET", f"/api/v1/volumes/{volume}/").json()["status"] == "done")
    assert stack.request("GET", "/api/v1/cells/", params={"volume": volume}).json()["features"]
    for tile in tiles_around(code, 7, 2, 2):
        stack.request("GET", tile, params={"site": code}).raise_for_status()
    return time.perf_counter() - started


def stored(stack: Stack) -> list[float]:
    """Bytes of received files, map fields, tilts, the cells' table, all tables but the feed's, the feed; and cells."""
    folders = (stack.folder / "files" / name for name in ("received", "fields", "scratch"))
    with stack.connect() as connection:
        connection.execute("VACUUM")
        tables = map(float, connection.execute(_RESULTS).fetchone())
    return [*(sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) for folder in folders), *tables]


def periodic_cpu_s(stack: Stack) -> float:
    return sum(cpu_s(stack, f"run {part}") for part in ("chores", "slow", "delivery", "scheduler"))


def cost(now: datetime) -> None:
    """Each radar sends one of the real SA volumes again and again, so that its cells have tracks and storms."""
    times = [now - timedelta(minutes=5 * back) for back in range(SCANS, 0, -1)]
    scans = [(at, rain_at(at)) for at in times]
    with server() as stack, stack.connect() as connection:
        for code in list(RADARS)[-4:]:  # the first volume of each process loads what it needs
            stack.upload(scans[0][1][0], name_of(code, times[0]))
        wait_until_done(connection, count := 4)
        before, started_s, alone_s = stored(stack), cpu_s(stack), 0.0
        periodic_s = -periodic_cpu_s(stack)
        for at, files in scans:
            for code, data in zip(APART, files * 2, strict=False):
                stack.upload(data, name_of(code, at))
                alone_s += unpacking_s(data)
            wait_until_done(connection, count := count + len(APART))
        spent_s, count = cpu_s(stack) - started_s, count - 4
        periodic_s += periodic_cpu_s(stack)
        time.sleep(3)  # for the feed
        *sizes, cells = (after - start for start, after in zip(before, stored(stack), strict=True))
    print(f"Receipt to stored results: {spent_s / count:.2f} s of processor time for each of {count} volumes")
    print(f"  which is {spent_s / alone_s:.2f} × bzip2 alone (target 3.0, aim 2.0)")
    print(f"  or {(spent_s - periodic_s) / alone_s:.2f} × without the periodic tasks, which no volume waits for")
    table, whole = (size / cells / 1000 for size in sizes[3:5])
    print(f"A cell, of {cells:.0f}: {table:.2f} kB in its table, {whole:.2f} kB in all tables (target 3)")
    day = [size / count * VOLUMES_A_DAY / 1e6 for size in sizes]
    print(f"A radar-day: {day[0]:.0f} MB received, {day[1]:.0f} MB of fields (target 200), {day[4]:.0f} MB of database")
    print(f"  and for a while {day[2]:.0f} MB of tilts and {day[5]:.0f} MB of feed")


def latency(now: datetime) -> None:
    at, then, codes = now - timedelta(minutes=6), now - timedelta(days=30), list(RADARS)
    live, old = typhoon_at(at), typhoon_at(then)
    with server() as stack, stack.connect() as connection:
        first, *others = times = [to_map_s(stack, code, live, at) for code in codes[:20]]
        print(f"Upload to map: p95 {p95(times):.2f} s, first after the start {first:.2f} s (target 2)")
        print(f"  which is {p95(times) / unpacking_s(live):.1f} × decompressing a volume")
        with paused(stack.processes("run worker")), ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda code: stack.upload(old, name_of(code, then)), codes[:60]))
        behind = len(stack.rows("volumes", status="queued"))
        passing = to_map_s(stack, codes[20], live, at)
        print(f"A live volume behind {behind} old ones: {passing:.2f} s, {passing / p95(others):.1f} × when idle")
        wait_until_done(connection, 81)


if __name__ == "__main__":
    cost(datetime.now(UTC))
    latency(datetime.now(UTC))
