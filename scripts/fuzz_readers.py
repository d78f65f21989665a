#!/usr/bin/env python
"""Damage radar files at random and check that each ends in an analysed volume or a clear refusal.

    .venv/bin/python scripts/fuzz_readers.py --cases 2000 [FILE ...]

Small built files of every layout and two simulated storms are used, or else the files given. Cases run in a child
process, so a crash or a hang is reported like any other fault. The compiled loops check their bounds here, and have a
cache of their own for it. A case depends only on its sample and seed.
"""

import argparse
import multiprocessing
import os
import random
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from datetime import UTC, datetime
from multiprocessing.connection import Connection
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(Path(tempfile.gettempdir(), f"hailsite-fuzz-{os.getuid()}"))

from radar.formats import unpack
from radar.simulator import supercell, volume_file
from radar.volume import Site
from tests.radar.formats import files
from tests.radar.formats.checks import damaged_file, outcome

PATIENCE_S = 30


def run_cases(data: bytes, seeds: range, results: Connection) -> None:
    warnings.simplefilter("error", RuntimeWarning)
    for seed in seeds:
        try:
            results.send(outcome(damaged_file(data, random.Random(seed))))
        except Exception:
            results.send(traceback.format_exc(-3))


def fuzz(name: str, data: bytes, seeds: range) -> Counter[str]:
    counts: Counter[str] = Counter()
    while seeds:
        results, sender = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.Process(target=run_cases, args=(data, seeds, sender))
        child.start()
        sender.close()
        result = ""
        while seeds and result not in ("hang", "crash"):
            try:
                result = results.recv() if results.poll(PATIENCE_S) else "hang"
            except EOFError:
                result = "crash"
            if result not in ("read", "refused"):
                print(f"{name}, seed {seeds[0]}: {result}", flush=True)
            counts[result if result in ("read", "refused") else "faults"] += 1
            seeds = seeds[1:]
        child.kill()
        child.join()
    return counts


def samples(paths: list[Path]) -> dict[str, bytes]:
    if paths:
        return dict(entry for path in paths for entry in unpack(path.read_bytes(), path.name))
    with tempfile.TemporaryDirectory() as folder:
        kinds = ("NETCDF4", "NETCDF3_CLASSIC")
        cfradial = {f"CfRadial {kind}": files.cfradial(Path(folder, kind), container=kind) for kind in kinds}
    return {name: build() for name, build in files.LAYOUTS.items()} | cfradial | storms()


def storms() -> dict[str, bytes]:
    sites = {"storm, SA": Site("Z0000"), "storm, standard": Site("Z0000", "", 30.0, 110.0, 100.0, "S")}
    time = datetime(2026, 6, 1, tzinfo=UTC)
    return {name: volume_file(site, time, [supercell(0, 50)], texture=True) for name, site in sites.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--cases", type=int, default=500, help="for each sample")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="samples whose name holds this")
    options = parser.parse_args()
    outcome(storms()["storm, standard"])  # compiles the loops, which would look like a hang in a child
    faults = 0
    for name, data in samples(options.files).items():
        if options.only in name:
            counts = fuzz(name, data, range(options.first_seed, options.first_seed + options.cases))
            print(f"{name}: {counts['read']} read, {counts['refused']} refused, {counts['faults']} faults", flush=True)
            faults += counts["faults"]
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
