"""One worker through 1,000 simulated volumes: python -m benchmarks.endurance [--volumes N]

Each hundredth is of full size. The others are small, so that the run takes minutes.
"""

import argparse
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.network import connect, server, wait_until_done
from radar.simulator import FULL_SIZE, rain_shield, supercell, volume_file
from radar.volume import Site
from tests.stack import eventually

BATCH = 100
SITE, START = Site("Z0001", "Simulated", 35.0, 115.0, 50.0, "S"), datetime(2024, 6, 1, 8, tzinfo=UTC)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--volumes", type=int, default=1000)
    batches = parser.parse_args().volumes // BATCH
    storms = [supercell(40, 50), rain_shield(0, 0, radius_km=150)]
    # The same scans are sent again under each radar's code, which stands once in the header.
    files = [volume_file(SITE, START, storms, scan=FULL_SIZE)]
    for time_of_scan in (START + timedelta(minutes=6 * n) for n in range(1, BATCH)):  # a new storm each hour
        files.append(volume_file(SITE, time_of_scan, storms[:1], start=time_of_scan.replace(minute=0)))
    with server(workers=1) as stack:
        spent_s = []
        for batch in range(batches):
            code, started = f"Z{batch + 1:04}", time.perf_counter()
            for data in files:
                last = stack.upload(data.replace(b"Z0001", code.encode(), 1), "simulated.bin")
            route = f"/api/v1/volumes/{last['id']}/"
            eventually(lambda route=route: stack.request("GET", route).json()["status"] == "done", 600)
            spent_s.append(time.perf_counter() - started)
            child = stack.processes("run worker")[-1]
            peak_mb = int(Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) >> 10
            print(f"{(batch + 1) * BATCH} volumes: {child.memory_info().rss >> 20} MB, peak {peak_mb} MB (target 600)")
        with connect(stack) as connection:
            wait_until_done(connection, batches * BATCH)
    print(f"{batches} times the volumes took {sum(spent_s) / spent_s[0]:.1f} times as long")


if __name__ == "__main__":
    main()
