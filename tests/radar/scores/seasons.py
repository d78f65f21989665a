"""Simulated seasons, in which a planted rule decides which storms drop hail."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from radar.judge.hail_index import hail_index
from radar.model.history import History
from radar.model.measurements import Cell, Scan
from tests.radar import made_cells

MINUTES = (0, 6, 12)  # of each storm's volumes; its report comes with the last


class LabelledCell(NamedTuple):
    day: int
    cell: Cell
    scan: Scan
    hail: bool

    def at(self, minute):
        time = self.scan.time + timedelta(days=self.day, minutes=minute)
        return self.cell, History((), time), replace(self.scan, time=time)


def season(rule, days=40, storms_a_day=8, seed=0):
    """`rule` takes a cell, its hail index and H0. A tenth of the hail goes unreported; 2 % of other storms hail."""
    rng = np.random.default_rng(seed)
    storms = []
    for day in range(days):
        h0_km = rng.uniform(2.8, 5.2)
        scan = made_cells.scan(h0_km=h0_km, h20_km=h0_km + 3)
        for number in range(storms_a_day):
            extra_db = rng.uniform(-7, 9)
            cell = made_cells.cell(
                [(height_km, dbz + extra_db) for height_km, dbz in made_cells.HAILSTORM],
                x_km=30.0 * (number - storms_a_day // 2),
                area_55_km2=rng.uniform(0, 70),
                vil_density_g_m3=rng.uniform(1.5, 6),
                echo_top_km=rng.normal(12, 2),
                strong_top_km=rng.normal(9, 1.5),
                spike_state="present",
                echo_width_km=rng.uniform(5, 28),
            )
            planted = rule(cell, hail_index(cell, scan, made_cells.DEFAULTS), h0_km)
            storms.append(LabelledCell(day, cell, scan, rng.random() < (0.9 if planted else 0.02)))
    return storms
