"""Results as plain JSON values, under the names that `hailsite analyze` and the API share."""

import math
from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime
from typing import TYPE_CHECKING, Any

from radar.judge.judging import Judgement
from radar.judge.verdict import Verdict, round_beside
from radar.model.clock import iso
from radar.model.coverage import lower_bounds
from radar.model.geometry import xy_to_lonlat
from radar.model.history import History, Motion
from radar.model.measurements import Cell, Core, Scan
from radar.model.signatures import Spike

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = dict[str, Any]

_INDEX_KEYS = ("shi", "poh", "posh", "mehs_mm")
# Decimal places by the end of a name, which is its unit. Other numbers have one.
_PLACES = {"latitude": 5, "longitude": 5, "_km": 2, "_g_m3": 2, "elevation_deg": 2, "_dbz": 2}


def cell_record(cell: Cell, history: History, judgement: Judgement, scan: Scan) -> Record:
    index, checklist = judgement.index, judgement.checklist
    record = _plain(cell, without=("x_km", "y_km", "components", "signatures", "lower_bounds"))
    signatures = _plain(cell.signatures, without=("overhang_by_direction_km",))
    record |= {
        "echo_width_km": signatures.pop("echo_width_km"),
        **{key: _value(key, getattr(index, key)) for key in (*_INDEX_KEYS, "warning_threshold")},
        "level": judgement.level,
        "raised_by": list(judgement.raised_by),
        "methods": _verdicts(judgement.methods),
        "shanghai_terms": _verdicts(judgement.shanghai_terms),
        "checklist": _verdicts(checklist.items),
        "storm_type": checklist.storm_type,
        "stage": judgement.stage,
        "jump": judgement.jump,
        "signatures": signatures,
        "components": [_plain(component, without=("x_km", "y_km")) for component in cell.components],
        "volumes": history.volumes,
        "spike_duration_min": _value("spike_duration_min", history.spike_duration_min),
        "summed_area_55_km2": _value("summed_area_55_km2", history.summed_area_55_km2),
        "motion": history.motion and _motion(history.motion),
        "forecast": _forecast(history, scan),
    }
    bounds = (*lower_bounds(cell, scan), *(_INDEX_KEYS if index.lower_bound else ()))
    return record | {"lower_bounds": [key for key in bounds if record.get(key) is not None]}


def core_record(core: Core) -> Record:
    return _plain(core, without=("cell",))


def spike_record(spike: Spike) -> Record:
    return _plain(spike, without=("cell",))


def scan_record(scan: Scan) -> Record:
    profile = scan.wind_profile
    return {
        "time": _value("time", scan.time),
        "complete": scan.complete,
        "simulated": scan.simulated,
        "notes": [note.en for note in scan.notes],
        "notes_zh": [note.zh for note in scan.notes],
        "site": _plain(scan.site),
        "environment": _plain(scan.environment),
        "cappi_interpolation": scan.cappi_interpolation,
        "sweeps": [_plain(sweep) for sweep in scan.sweeps],
        "wind_profile": profile and _plain(profile) | {"levels": [_plain(level) for level in profile.levels]},
    }


def _verdicts(verdicts: Mapping[str, Verdict]) -> Record:
    return {
        name: {
            "verdict": item.verdict,
            "value": item.value and round_beside(item.value, item.threshold or 0, 2),
            "threshold": item.threshold,
            "unit": item.unit,
            "reason": item.reason.en,
            "reason_zh": item.reason.zh,
        }
        for name, item in verdicts.items()
    }


def _motion(motion: Motion) -> Record:
    return {key: _value(key, getattr(motion, key)) for key in ("east_m_s", "north_m_s", "speed_m_s", "toward_deg")}


def _forecast(history: History, scan: Scan) -> list[Record]:
    if not history.forecast:
        return []
    east_km, north_km = [place.x_km for place in history.forecast], [place.y_km for place in history.forecast]
    return [
        {
            "minutes": place.minutes,
            "latitude": _value("latitude", latitude),
            "longitude": _value("longitude", longitude),
        }
        for place, longitude, latitude in zip(
            history.forecast, *xy_to_lonlat(scan.site, east_km, north_km), strict=True
        )
    ]


def _plain(item: "DataclassInstance", without: tuple[str, ...] = ()) -> Record:
    names = (field.name for field in fields(item) if field.name not in without)
    return {name: _value(name, getattr(item, name)) for name in names}


def _value(name: str, value: Any) -> Any:
    if isinstance(value, float):
        return _rounded(float(value), next((n for end, n in _PLACES.items() if name.endswith(end)), 1))
    if isinstance(value, datetime):
        return iso(value)
    return list(value) if isinstance(value, tuple) else value


def _rounded(value: float, places: int) -> float | None:
    """Never rounds onto a rounder number, which may be a threshold: a POSH of 49.98 is 49.9, not 50."""
    if not math.isfinite(value):
        return None
    shown = round(value, places)
    if shown and shown == round(shown, places - 1) and shown != round(value, 6):
        return round(shown + math.copysign(10**-places, value - shown), places)
    return shown + 0.0  # no negative zero
