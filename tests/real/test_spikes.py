"""Three-body spikes in real volumes, against model-labelled ones."""

import csv

import numpy as np
import pytest

from tests.real.volumes import measured, paths
from tests.real_data import real


def labels():
    with real("spikes-model-labelled.csv").open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def matches(spike, label):
    half_width_deg = np.degrees(spike.width_km / spike.start_km) / 2 if "deg wide" in label["note"] else 0
    return (
        abs(spike.elevation_deg - float(label["elevation_deg"])) < 0.2
        and abs(spike.azimuth_deg - float(label["azimuth_deg"])) <= max(3, half_width_deg)
        and spike.start_km < float(label["spike_end_km"])
        and spike.end_km > float(label["spike_start_km"])
    )


def test_every_clear_spike_is_found():
    clear = [label for label in labels() if label["confidence"] == "clear"]
    assert len(clear) == 10
    assert [
        label for label in clear if not any(matches(one, label) for one in measured(label["file"]).measurement.spikes)
    ] == []


def test_the_khtx_hailstorm_has_a_spike_in_every_volume():
    places = {label["file"]: label for label in labels() if label["file"].startswith("khtx")}
    assert len(places) == 5
    for name, label in places.items():
        storm = [
            cell
            for cell in measured(name).measurement.cells
            if abs(cell.azimuth_deg - float(label["azimuth_deg"])) < 3
            and abs(cell.range_km - float(label["core_range_km"])) < 6
        ]
        assert [cell.signatures.spike_state for cell in storm] == ["present"], name


def test_ribs_between_attenuation_shadows_and_a_gust_front_are_no_spikes():
    spikes = measured("tdal-2019-10-21/TDAL20191021021543V08.raw.gz").measurement.spikes
    assert len(spikes) == 4
    assert all(160 < spike.azimuth_deg < 180 and spike.elevation_deg > 6 for spike in spikes)


def test_a_shower_in_the_weak_echo_behind_a_core_is_no_spike():
    spikes = measured("marburg*/*_033145.h5").measurement.spikes
    assert {round(spike.azimuth_deg, -1) for spike in spikes} == {230}


@pytest.mark.parametrize(("pattern", "count"), [("cinrad/*Z957*", 8), ("kftg*/*", 1)])
def test_typhoons_and_clutter_have_none(pattern, count):
    assert [measured(f"*/{path.name}").measurement.spikes for path in paths(pattern)] == [()] * count
