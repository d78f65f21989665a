"""Cells and reports as arrays, placed in km east and north of 0° 0°."""

import numpy as np

from radar.scores.matching import Cells, Coverage, Reports, Rules
from radar.scores.windows import Truth

KM_A_DEGREE = 111.195
START_S = 1_717_228_800  # 2024-06-01 08:00 UTC


def truth(cells, reports, covered=(), **rules):
    """Cells are (track, minute, x, y, dBZ, site), in order. Reports are (minute, x, y, mm).

    `covered` are pairs of a report's index and a site.
    """
    track, minute, x, y, dbz, site = np.array(cells, float).reshape(-1, 6).T
    unknown = np.full(track.size, np.nan)
    cells = Cells(*_points(minute, x, y), track.astype(int), site.astype(int), np.hypot(x, y), dbz, unknown, unknown)
    minute, x, y, diameter_mm = np.array(reports, float).reshape(-1, 4).T
    report, site = np.array(covered, int).reshape(-1, 2).T
    coverage = Coverage(report, site, np.hypot(x, y)[report])
    return Truth(
        cells,
        Reports(*_points(minute, x, y), diameter_mm, np.zeros(diameter_mm.size)),
        coverage,
        Rules(**rules),
        np.empty((0, 2)),
    )


def _points(minute, x, y):
    time_s = START_S + np.round(minute * 60).astype(int)
    return np.arange(x.size), time_s, x / KM_A_DEGREE, y / KM_A_DEGREE, np.ones(x.size, bool)
