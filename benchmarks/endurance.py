"""One worker through 1,000 simulated volumes: python -m benchmarks.endurance [--volumes N]

Each hundredth is of full size. The others are small, so that the run takes minutes.
"""

import argparse
import time
from datetime import timedelta
from pathlib import Path

from benchmarks.network import server
from radar.simulator import FULL_SIZE, rain_shield, supercell
from tests.stack import eventually
from tests.volumes import SITE, START, storm_file

BATCH = 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--volumes", type=int, default=1000)
    batches = parser.parse_args().volumes // BATCH
    storms = [supercell(40, 50), rain_shield(0, 0, radius_km=150)]
    # The same scans are sent again under each radar's code, which stands once in the header.
    files = [storm_file(0, storms=storms, scan=FULL_SIZE)]
    hours = [START + timedelta(hours=n // 10) for n in range(BATCH)]  # a new storm each hour
    files += [storm_file(6 * (n % 10), start=hours[n], storms=storms[:1]) for n in range(1, BATCH)]
    with server(workers=1) as stack:
        spent_s = []
        for batch in range(batches):
            code, started = f"Z{batch + 1:04}", time.perf_counter()
            for data, name in files:
                last = stack.upload(data.replace(SITE.code.encode(), code.encode(), 1), name.replace(SITE.code, code))
            route = f"/api/v1/volumes/{last['id']}/"
            eventually(lambda route=route: stack.request("GET", route).json()["status"] == "done")
            spent_s.append(time.perf_counter() - started)
            child = stack.processes("run worker")[-1]
            peak_mb = int(Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) >> 10
            print(f"{(batch + 1) * BATCH} volumes: {child.memory_info().rss >> 20} MB, peak {peak_mb} MB (target 600)")
    print(f"{batches} times the volumes took {sum(spent_s) / spent_s[0]:.1f} times as long")


if __name__ == "__main__":
    main()
