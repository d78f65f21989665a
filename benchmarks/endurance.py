"""One worker through 1,000 simulated volumes: python -m benchmarks.endurance [--volumes N]

Each hundredth is of full size. The others are small, so that the run takes minutes. At the end, two more radars at
the same place send their archives of the last day, which makes its storms be followed again.
"""

import argparse
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.network import server, wait_until_done
from radar.simulator import FULL_SIZE, rain_shield, supercell, volume_file
from radar.volume import Site
from tests.stack import Stack, eventually

BATCH = 100
SITE, START = Site("Z0001", "Simulated", 35.0, 115.0, 50.0, "S"), datetime(2024, 6, 1, 8, tzinfo=UTC)


def send_day(stack: Stack, code: str, day: int) -> float:
    """Seconds from the first upload until all are done."""
    site, start = replace(SITE, code=code), START + timedelta(days=day)
    storms = [supercell(40, 50), rain_shield(0, 0, radius_km=150)]
    files = [volume_file(site, start, storms, scan=FULL_SIZE)]
    for time_of_scan in (start + timedelta(minutes=6 * n) for n in range(1, BATCH)):  # a new storm each hour
        files.append(volume_file(site, time_of_scan, storms[:1], start=time_of_scan.replace(minute=0)))
    started = time.perf_counter()
    ids = [stack.upload(data, "simulated.bin")["id"] for data in files]
    eventually(lambda: stack.request("GET", f"/api/v1/volumes/{ids[-1]}/").json()["status"] == "done", 600)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--volumes", type=int, default=1000)
    days = parser.parse_args().volumes // BATCH
    with server(workers=1) as stack, stack.connect() as connection:
        spent_s = []
        for day in range(days):
            spent_s.append(send_day(stack, "Z0001", day))
            child = stack.processes("run worker")[-1]
            peak_mb = int(Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) >> 10
            print(f"{(day + 1) * BATCH} volumes: {child.memory_info().rss >> 20} MB, peak {peak_mb} MB (target 600)")
        print(f"{days} times the volumes took {sum(spent_s) / spent_s[0]:.1f} times as long")
        for number in (2, 3):
            ratio = send_day(stack, f"Z000{number}", days - 1) / spent_s[-1]
            print(f"The same day from radar {number} took {ratio:.1f} times as long as from the first")
        wait_until_done(connection, (days + 2) * BATCH)


if __name__ == "__main__":
    main()
