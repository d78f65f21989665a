"""Fits the constants of the method `mehs_shear`, and scores them on days that the fit did not see.

    python benchmarks/mehs_shear.py us-storms/reports-2026.csv.gz

The table has a row for each storm: day, mesh_mm, effective_shear_m_s, and reported_mm, which is 0 with no report.
"""

import csv
import gzip
import sys
from itertools import product

import numpy as np
from numpy.typing import NDArray

from radar.judge.methods.mehs_shear import adjusted_mm

SEVERE_REPORT_MM = 19  # three quarters of an inch
SIZES_MM = range(15, 46)
GAINS_PERCENT = np.arange(0, 5.1, 0.25).tolist()


def csi(counts: NDArray[np.int64]) -> NDArray[np.float64]:
    """The last axis has the hits, and the storms with a yes or a report."""
    return counts[..., 0] / counts[..., 1]


def main(path: str) -> None:
    with gzip.open(path, "rt") as file:
        rows = list(csv.DictReader(file))
    mesh, shear, reported = (
        np.array([float(row[name]) for row in rows]) for name in ("mesh_mm", "effective_shear_m_s", "reported_mm")
    )
    day, fell = np.unique([row["day"] for row in rows], return_inverse=True)[1], reported >= SEVERE_REPORT_MM
    unseen = []
    for name, gains in (("size alone", [0.0]), ("with shear", GAINS_PERCENT)):
        tried, by_candidate = list(product(gains, SIZES_MM)), []
        for gain, size_mm in tried:
            yes = mesh * np.array([adjusted_mm(1, one, gain) for one in shear.tolist()]) >= size_mm
            by_candidate.append([np.bincount(day, yes & fell), np.bincount(day, yes | fell)])
        counts = np.array(by_candidate, np.int64).transpose(2, 0, 1)  # day, candidate, kind
        total = counts.sum(axis=0)
        unseen.append(np.array([own[csi(total - own).argmax()] for own in counts]))
        gain, size_mm = tried[csi(total).argmax()]
        print(f"{name}: {size_mm} mm, {gain:g} % per m/s; CSI {csi(total).max():.3f} as fitted,", end=" ")
        print(f"{csi(unseen[-1].sum(axis=0)):.3f} with each day left out")
    draws = np.random.default_rng(0).integers(day.max() + 1, size=(2000, day.max() + 1))
    low, high = np.percentile(csi(unseen[1][draws].sum(axis=1)) - csi(unseen[0][draws].sum(axis=1)), (2.5, 97.5))
    print(f"gain in CSI, 95 % interval over days: {low:+.3f} to {high:+.3f}")


if __name__ == "__main__":
    main(sys.argv[1])
