"""Times the science alone: python -m benchmarks.analysis [--peers PYTHON]

PYTHON is the interpreter of another environment, which has pycwr and pyhail.
"""

import argparse
import bz2
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from radar.batch.sequence import Tracker
from radar.formats import read_volume
from radar.measure.measuring import measure
from radar.model.environment import Environment
from radar.simulator import FULL_SIZE, SA_VCP21, hail_core, heavy_rain, rain_shield, supercell, volume_file
from radar.tables.sites import read_sites, resolve_site
from radar.thresholds import thresholds_for
from radar.volume import Band, Site
from tests.real_data import DATA_DIR
from tests.stack import HAILSITE

REAL = {"Z9240": (3.7, 6.7), "Z9571": (5.3, 8.7), "ZG170": (4.2, 7.4)}
SITE, START = Site("Z0001", "Simulated", 35.0, 115.0, 50.0, "S"), datetime(2024, 6, 1, 8, tzinfo=UTC)
SITES = {site.code: site for site in read_sites((DATA_DIR / "sites.csv").read_bytes())}


def best_s(work: Callable[[], object], clock: Callable[[], float] = time.process_time, runs: int = 5) -> float:
    def once() -> float:
        started = clock()
        work()
        return clock() - started

    return min(once() for _ in range(runs))


def analysed(files: list[tuple[bytes, str]], heights_km: tuple[float, float] = (3.9, 6.9)) -> int:
    """From bytes to the records of `analyze --json`, with every method. Returns the number of cells."""
    tracker, count = Tracker(), 0
    for data, name in files:
        volume = read_volume(data, name)
        site, _ = resolve_site(volume.site, SITES.get(volume.site.code))
        thresholds = thresholds_for(site.band)
        placed = replace(volume, site=site)
        measurement, _ = measure(placed, Environment(*heights_km, "manual"), thresholds)
        count += len(tracker.follow((name,), measurement, thresholds).record()["cells"])
    return count


def real_file(code: str) -> Path:
    return next(DATA_DIR.glob(f"cinrad/*{code}*"))


def against_peers(peers: str | None) -> None:
    for code, heights_km in REAL.items():
        path = real_file(code)
        data = path.read_bytes()
        ours, unpacking = (
            best_s(partial(analysed, [(data, path.name)], heights_km)),
            best_s(partial(bz2.decompress, data)),
        )
        line = f"{code}: {ours:.2f} s, {ours / unpacking:.1f} × decompression"
        if peers:
            job = [peers, "-P", Path(__file__).with_name("peer_job.py"), path, *map(str, heights_km)]
            theirs = float(subprocess.run(job, stdout=subprocess.PIPE, check=True).stdout.split()[-1])
            line += f", {ours / theirs:.2f} × the peers' {theirs:.2f} s (target 0.33)"
        print(line)


def whole_process() -> None:
    def wall_s(*command: object) -> float:
        return best_s(partial(subprocess.run, command, capture_output=True, check=True), time.perf_counter)

    floor = wall_s(sys.executable, "-c", "import numba")
    one = wall_s(HAILSITE, "analyze", real_file("Z9240"), "--sites", DATA_DIR / "sites.csv")
    print(f"hailsite analyze: {one:.2f} s (target 2.5), {one / floor:.1f} × importing Numba")
    print(f"--help: {wall_s(HAILSITE, '--help'):.2f} s, and {wall_s(HAILSITE, 'analyze', '--help'):.2f} s (target 0.3)")


def full_size(band: Band) -> None:
    storms = [supercell(40, 50), supercell(-90, 60), heavy_rain(60, -70), rain_shield(0, 0, radius_km=150)]
    data = volume_file(replace(SITE, band=band), START, storms, scan=FULL_SIZE)
    seconds = best_s(partial(analysed, [(data, "simulated")]), runs=3)
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        # The process reports its own peak: what the kernel tells a parent includes the memory that was forked.
        code = "import sys; from hailsite.cli import main; main(sys.argv[1:]); print(open('/proc/self/status').read())"
        status = subprocess.check_output([sys.executable, "-c", code, "analyze", file.name], text=True)
    peak_mb = int(status.partition("VmHWM:")[2].split()[0]) >> 10
    print(f"Simulated {band} band, {len(data) >> 20} MB: {seconds:.2f} s (target 1), peak {peak_mb} MB (target 600)")


def growth() -> None:
    def files(storms: int, volumes: int) -> list[tuple[bytes, str]]:
        cores = [hail_core(n % 10 * 30 - 135, n // 10 * 30 + 35, 30) for n in range(storms)]
        times = [START + timedelta(minutes=6 * n) for n in range(volumes)]
        return [(volume_file(SITE, at, cores, scan=SA_VCP21, start=START), "simulated") for at in times]

    base = files(4, 2)
    for more in (files(40, 2), files(4, 20)):
        ratio = best_s(partial(analysed, more), runs=2) / best_s(partial(analysed, base))
        print(f"{analysed(more)} cells in {len(more)} volumes take {ratio:.1f} × {analysed(base)} cells in 2")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", metavar="PYTHON")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # inherited by the peers
    against_peers(parser.parse_args().peers)
    whole_process()
    full_size("S")
    full_size("C")
    growth()
