"""What the scan cannot see is unknown."""

from dataclasses import replace

import numpy as np
import pytest

from radar.model.signatures import Signatures
from radar.simulator import DUAL_POL, SA_VCP21, SMALL, Gates, hail_core, supercell
from radar.volume import UNKNOWN_CODE
from tests.radar.measure.signatures.scenes import at, measured, painted, scan, signatures

ALOFT = ("tilt_deg", "overhang_km", "top_above_overhang", "wer", "bwer", "top_divergence_m_s", "mesocyclone")


def assert_unknown_aloft(found):
    assert {name: getattr(found, name) for name in ALOFT} == dict.fromkeys(ALOFT)
    assert found.spike_state == "unknown"


def test_a_storm_in_the_cone_of_silence():
    assert_unknown_aloft(signatures(scan(hail_core(*at(45, 11), 20, divergence_m_s=50))))


def test_a_truncated_volume():
    volume = scan(hail_core(*at(45, 70), divergence_m_s=50))
    assert_unknown_aloft(signatures(replace(volume, sweeps=volume.sweeps[:3], complete=False)))


def test_a_storm_past_230_km():
    assert signatures(scan(supercell(*at(45, 250)), pattern=SA_VCP21)) == Signatures()


def test_a_far_storm_whose_low_levels_lie_under_the_beam():
    found = signatures(scan(hail_core(*at(45, 215)), pattern=SA_VCP21))
    assert (found.overhang_km, found.wer, found.bwer) == (None, None, None)
    assert found.echo_width_km > 10


@pytest.mark.parametrize("range_folded", [False, True])
def test_a_storm_without_velocity(range_folded):
    volume = scan(supercell(*at(45, 70)), pattern=SMALL if range_folded else replace(SMALL, moments=("dbz",)))
    if range_folded:
        volume = painted(volume, "velocity", lambda values, *_: np.full_like(values, np.nan))
    result = measured(volume)
    found = result.cells[0].signatures
    assert (found.mesocyclone, found.rotation_m_s, found.top_divergence_m_s, result.scan.wind_profile) == (None,) * 4
    assert (found.spike_state, found.bwer) == ("present", True)


@pytest.mark.parametrize("seed", range(12))
def test_odd_small_volumes_give_finite_answers(seed):
    rng = np.random.default_rng(seed)
    pattern = replace(
        DUAL_POL,
        elevations_deg=tuple(
            sorted(rng.choice([-0.3, 0.5, 1.5, 3, 6, 12, 25, 60, 89], rng.integers(2, 8), replace=False))
        ),
        gates=Gates(rng.choice([-0.4, 0, 2]), step_km := rng.choice([0.1, 0.5, 2]), int(rng.uniform(25, 60) / step_km)),
        radials=int(rng.choice([24, 90, 360])),
        nyquist_m_s=rng.choice([4, 27]),
    )
    volume = scan(supercell(*at(rng.uniform(-20, 20), rng.uniform(0, 30))), pattern=pattern, texture=True, seed=seed)
    kept = slice(0, int(pattern.radials * rng.choice([0.1, 0.5, 1])))  # a sector scan

    def damaged(field):
        codes = np.where(rng.random(field.codes.shape) < 0.03, UNKNOWN_CODE, field.codes).astype(field.codes.dtype)
        return replace(field, codes=codes[kept], azimuths_deg=field.azimuths_deg[kept])

    sweeps = [
        replace(one, moments={name: damaged(field) for name, field in one.moments.items()}) for one in volume.sweeps
    ]
    result = measured(replace(volume, sweeps=tuple(sweeps)))
    records = [*(cell.signatures for cell in result.cells), *result.spikes]
    assert all(np.isfinite(value) for one in records for value in vars(one).values() if isinstance(value, float))
