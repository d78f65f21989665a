import numpy as np

from radar.measure.grids.uncleaned import uncleaned_composite
from radar.measure.measuring import measure
from tests.radar.measure.signatures.scenes import ENVIRONMENT, in_box, painted, scan, thresholds_of
from tests.radar.measure.signatures.test_spikes import spiked


def at(field, azimuth_deg, range_km):
    return field.values[np.abs(field.azimuths_deg - azimuth_deg).argmin(), np.abs(field.ranges_km - range_km).argmin()]


def test_it_is_the_composite_with_the_spike_left_in():
    volume = scan(spiked(131))
    measurement, fields = measure(volume, ENVIRONMENT, thresholds_of(volume))
    raw, cleaned = uncleaned_composite(volume), fields["composite"]
    spike = max(measurement.spikes, key=lambda one: one.end_km)
    behind = spike.azimuth_deg, spike.end_km - 3
    assert 0 < at(raw, *behind) < 30 and not at(cleaned, *behind) > 0
    core = cleaned.values >= 40
    assert core.any() and np.array_equal(raw.codes[core], cleaned.codes[core])


def test_clear_air_above_a_hidden_beam_is_unknown():
    volume = scan()
    lowest_deg = volume.sweeps[0].elevation_deg

    def hide(_, azimuth_deg, slant_km, elevation_deg):
        return np.where(
            in_box(azimuth_deg, slant_km, (80, 100), (20, 90)) & (elevation_deg == lowest_deg), np.nan, -np.inf
        )

    raw = uncleaned_composite(painted(volume, "dbz", hide))
    assert np.isnan(at(raw, 90, 50)) and at(raw, 180, 50) == -np.inf
