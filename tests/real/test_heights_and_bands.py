"""Real hailstorms, moved to other heights and changed as other bands and blocked beams would show them."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from radar.batch.sequence import Tracker
from radar.judge.judging import judge
from radar.measure.measuring import measure
from radar.model.measurements import TiltPeak
from radar.thresholds import thresholds_for
from tests.real.volumes import analysed, paths, read

SHENYANG = "cinrad/*Z9240*"


def lifted(one, by_km):
    """A cell judged again, with its radar and its air so much higher."""
    cell, air, site = one.cell, one.scan.environment, one.scan.site
    tops = {name: km + by_km for name in ("h45_km", "ceiling_km", "echo_top_km") if (km := getattr(cell, name))}
    return judge(
        replace(cell, profile=tuple(TiltPeak(km + by_km, dbz) for km, dbz in cell.peaks), **tops),
        one.history,
        replace(
            one.scan,
            site=replace(site, altitude_m=site.altitude_m + 1000 * by_km),
            environment=replace(air, h0_km=air.h0_km + by_km, h20_km=air.h20_km + by_km),
        ),
        one.thresholds,
    )


def test_khtx_keeps_its_hail_when_it_is_lifted_to_a_plateau():
    cells = [one for volume in analysed("khtx-2008-04-11/KHTX*") for one in volume.cells]
    with_hail = [one for one in cells if one.judgement.level in ("hail", "severe")]
    high = [lifted(one, 3.6 - one.scan.site.altitude_m / 1000) for one in with_hail]
    assert len(with_hail) >= 23
    assert {one.level for one in high} <= {"hail", "severe"}
    assert sum(one.raised_by == ("melting",) for one in high) > len(high) / 2


def test_armor_has_the_sizes_that_s_band_gives():
    [volume] = analysed("armor*/*")
    assert sorted(one.judgement.index.mehs_mm or 0 for one in volume.cells)[-2:] == pytest.approx([46, 48], abs=1)


@cache
def shenyang():
    return read(paths(SHENYANG))


def at_x_band(volume):
    def weakened(sweep):
        dbz = sweep.dbz.table
        table = dbz - np.nan_to_num(np.clip(0.6 * (dbz - 48), 0, 9))
        return replace(sweep, moments={**sweep.moments, "dbz": replace(sweep.dbz, table=table)})

    return replace(volume, site=replace(volume.site, band="X"), sweeps=tuple(map(weakened, volume.sweeps)))


def pairs_with_the_truth(volume, overrides):
    """The judgements of each hail cell of the true volume, and of the cell at its place in this one."""
    limits = thresholds_for(volume.site.band, overrides)
    cells = Tracker().follow((), measure(volume, shenyang()[1], limits)[0], limits).cells
    return [
        (true.judgement, one.judgement)
        for true in analysed(SHENYANG)[0].cells
        for one in cells
        if true.judgement.level in ("hail", "severe")
        and math.dist((true.cell.x_km, true.cell.y_km), (one.cell.x_km, one.cell.y_km)) < 4
    ]


def wrongly_denied(pairs):
    return [
        name
        for true, seen in pairs
        for name in true.methods
        if true.methods[name].truth and seen.methods[name].truth is False
    ]


def test_x_band_denies_nothing_that_s_band_shows():
    # With no bounds from attenuation, which would hide those of the band.
    pairs = pairs_with_the_truth(at_x_band(shenyang()[0]), {"attenuation.estimated_bound_db": 50})
    assert len(pairs) >= 5 and wrongly_denied(pairs) == []
    assert all(seen.level != "none" and seen.index.lower_bound for _, seen in pairs)
    assert any(true.methods["hda"].truth and seen.methods["hda"].verdict == "unknown" for true, seen in pairs)


def test_a_blocked_base_denies_nothing_that_the_whole_storm_shows():
    pairs = pairs_with_the_truth(shenyang()[0], {"blockage.sectors": "0-360:2"})
    assert len(pairs) >= 3 and wrongly_denied(pairs) == []
    assert any(true.methods["vil_density"].truth and seen.methods["vil_density"].truth is None for true, seen in pairs)
