"""Real hailstorms, moved to other heights and changed as other bands and blocked beams would show them."""

from dataclasses import replace

from radar.judge.judging import judge
from radar.model.measurements import TiltPeak
from tests.real.volumes import analysed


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
