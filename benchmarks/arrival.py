"""From upload to map, and 216 radars at once, on the real stack: python -m benchmarks.arrival"""

import bz2
import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from benchmarks.network import RADARS, connect, name_of, nameless, p95, server, tiles_around, typhoon_at
from tests.real_data import DATA_DIR
from tests.stack import Stack, eventually

VOLUMES_A_DAY = 240
CODES = list(RADARS)


def to_map_s(stack: Stack, code: str, data: bytes, at: datetime) -> float:
    """From the 202 until the cells and four tiles have been fetched."""
    volume = stack.upload(data, name_of(code, at))["id"]
    started = time.perf_counter()
    eventually(lambda: stack.request("GET", f"/api/v1/volumes/{volume}/").json()["status"] == "done")
    assert stack.request("GET", "/api/v1/cells/", params={"volume": volume}).json()["features"]
    for tile in tiles_around(code, 7, 2, 2):
        stack.request("GET", tile, params={"site": code}).raise_for_status()
    return time.perf_counter() - started


def stored_bytes(stack: Stack) -> list[int]:
    folders = (stack.folder / "files" / name for name in ("received", "fields"))
    with connect(stack) as connection:
        (database,) = connection.execute("SELECT pg_database_size('hailsite')").fetchone()
    return [*(sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) for folder in folders), database]


def main() -> None:
    now = datetime.now(UTC) - timedelta(minutes=6)
    live = typhoon_at(now)
    old = [(nameless(path), path.name) for path in sorted(DATA_DIR.glob("cinrad/*Z9[0-9][0-9][0-9]_*"))]
    flood = [(old[n % len(old)][0], re.sub(r"Z9\d{3}", code, old[n % len(old)][1])) for n, code in enumerate(CODES)]
    started = time.perf_counter()
    for data, _ in old:
        bz2.decompress(data)
    unpacking_s = (time.perf_counter() - started) / len(old)

    with server() as stack:
        first, *others = times = [to_map_s(stack, code, live, now) for code in CODES[:20]]
        print(f"Upload to map: p95 {p95(times):.2f} s, first after the start {first:.2f} s (target 2)")
        print(f"  which is {p95(times) / unpacking_s:.1f} × decompressing a volume")

        before, started = stored_bytes(stack), time.perf_counter()
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda file: stack.upload(*file), flood))
        behind = len(stack.rows("volumes", status="queued"))
        passing = to_map_s(stack, CODES[20], live, now)
        while stack.rows("volumes", status="queued", limit=1000) or stack.rows("volumes", status="processing"):
            time.sleep(2)
        seconds, done = time.perf_counter() - started, len(stack.rows("volumes", status="done")) - len(times) - 1
        print(f"{done} of {len(flood)} volumes done in {seconds:.0f} s (target 120)")
        print(f"  which is {seconds / (len(flood) * unpacking_s):.1f} × decompressing them on one core")
        print(f"A live volume behind {behind} old ones: {passing:.2f} s, {passing / p95(others):.1f} × when idle")
        grown = (after - start for start, after in zip(before, stored_bytes(stack), strict=True))
        sizes = (size / (len(flood) + 1) * VOLUMES_A_DAY / 1e6 for size in grown)
        print("A radar-day: {:.0f} MB received, {:.0f} MB of map fields, {:.0f} MB of database".format(*sizes))


if __name__ == "__main__":
    main()
