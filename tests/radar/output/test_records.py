import json

import pytest

from radar.judge.following import TrackedCell
from radar.model.geometry import lonlat_to_polar
from radar.model.measurements import Core
from radar.model.signatures import Spike, WindLevel, WindProfile
from radar.output.records import CELL, SCAN, core_record, spike_record
from tests.radar.made_cells import DEFAULTS, START, cell, history, scan

POLYGON = {"type": "Polygon", "coordinates": [[[115.0, 30.0], [115.1, 30.0], [115.0, 30.1], [115.0, 30.0]]]}


def record(*cells):
    made = CELL.record(TrackedCell(1, cells[-1], history(*cells), scan(), DEFAULTS, {}))
    assert json.loads(json.dumps(made, allow_nan=False)) == made
    return made


def test_a_cell_has_the_promised_keys():
    made = record(cell(echo_width_km=14.0))
    promised = "latitude longitude azimuth_deg range_km max_dbz echo_top_km h45_km vil_kg_m2 vil_density_g_m3"
    assert set(promised.split()) | {"area_55_km2", "shi", "poh"} <= set(made)
    assert (made["posh"], made["mehs_mm"], made["echo_width_km"], made["level"]) == (54.7, 28.7, 14, "hail")
    assert made["methods"]["h45"] == {
        "verdict": "yes",
        "value": 9.5,
        "threshold": 7.5,
        "unit": "km",
        "reason": "H45 9.5 km ≥ 7.5",
        "reason_zh": "45 dBZ 回波高度 9.5 km ≥ 7.5",
    }


@pytest.mark.parametrize(
    ("method", "key", "value", "shown"),
    [
        ("vil", "vil_kg_m2", 44.999, 44.9),
        ("vil", "vil_kg_m2", 45.0, 45),
        ("cappi_area", "area_55_km2", 100.001, 100.1),
        ("vil_density", "vil_density_g_m3", 3.5004, 3.51),
        ("h45", "h45_km", 7.4999, 7.49),
    ],
)
def test_rounding_never_contradicts_a_verdict(method, key, value, shown):
    made = record(cell(**{key: value}))
    assert (made[key], made["methods"][method]["value"]) == (shown, value)


def test_unknown_is_null():
    made = record(cell(y_km=240.0, vil_kg_m2=float("nan")))
    assert [made[key] for key in ("shi", "poh", "posh", "mehs_mm", "vil_kg_m2", "motion")] == [None] * 6


def test_lower_bounds_name_the_keys_that_may_be_higher():
    assert record(cell(lower_bounds=("h45_km",)))["lower_bounds"] == [
        "h45_km",
        "max_dbz",
        "shi",
        "poh",
        "posh",
        "mehs_mm",
    ]


def test_the_forecast_is_in_degrees():
    made = record(cell(y_km=76.4), cell(y_km=80.0), cell(y_km=83.6))
    assert made["motion"] == {"east_m_s": 0, "north_m_s": 10, "speed_m_s": 10, "toward_deg": 0, "source": "track"}
    last = made["forecast"][-1]
    assert last["minutes"] == 60
    assert lonlat_to_polar(scan().site, last["longitude"], last["latitude"])[1] == pytest.approx(119.6, abs=0.01)


def test_cores_and_spikes_keep_their_polygons():
    assert core_record(Core(0, 28.34, 35.26, 68.123, 6.7, 62.0, POLYGON)) == {
        "area_km2": 28.3,
        "azimuth_deg": 35.3,
        "range_km": 68.12,
        "height_km": 6.7,
        "max_dbz": 62,
        "geometry": POLYGON,
    }
    spike = spike_record(Spike(0, 1.45, 230.0, 140.0, 153.0, 13.0, 4.0, 5.0, 20.0, 66.0, POLYGON))
    assert (spike["elevation_deg"], spike["length_km"], spike["geometry"]) == (1.45, 13, POLYGON)


def test_a_scan_has_utc_times_and_its_winds():
    made = SCAN.record(scan(6, wind_profile=WindProfile((WindLevel(1.0, 3.14, -2.0),), 21.0), time=START))
    assert json.loads(json.dumps(made)) == made
    assert (made["time"], made["environment"]["time"]) == ("2024-05-03T06:06:00Z", "2024-05-03T06:00:00Z")
    assert made["wind_profile"]["levels"] == [{"height_km": 1, "east_m_s": 3.1, "north_m_s": -2}]
