"""JSON schemas of `radar.output.records`."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from datetime import datetime
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from radar.judge.checklist import CHECKLIST_LABELS, StormType
from radar.judge.hail_index import HailIndex
from radar.judge.judging import SHANGHAI_TERMS
from radar.judge.methods import METHODS
from radar.judge.stage import Stage
from radar.judge.verdict import Answer
from radar.model import measurements
from radar.model.signatures import Signatures, Spike

Schema = dict[str, Any]

_SCALARS: dict[Any, Schema] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number", "format": "double"},
    str: {"type": "string"},
    datetime: {"type": "string", "format": "date-time"},
}
# Where the name and its unit do not say it all. Heights are above sea level, and null is unknown.
_MEANINGS = {
    "azimuth_deg": "From the radar, clockwise from north.",
    "range_km": "From the radar, along the ground.",
    "echo_top_km": "Top of 18 dBZ.",
    "strong_top_km": "Top of 30 dBZ.",
    "h45_km": "Top of 45 dBZ. Also null where the cell has no 45 dBZ.",
    "ceiling_km": "Height of the highest tilt over the cell.",
    "area_55_km2": "Area of 55 dBZ or more on the −20 °C CAPPI.",
    "summed_area_55_km2": "`area_55_km2`, summed over the track.",
    "shi": "Severe hail index, J/m/s.",
    "poh": "Probability of hail, %.",
    "posh": "Probability of severe hail, %.",
    "mehs_mm": "Maximum expected hail size.",
    "warning_threshold": "The SHI at which POSH is 50 %.",
    "raised_by": "The methods that raised the level.",
    "lower_bounds": "Keys whose true value may be higher than the scan saw.",
    "components": "The cell's innermost core on each tilt, lowest first.",
    "volumes": "How many volumes its track has been seen in.",
    "jump": "Whether its top, strong-echo top and peak have just risen together.",
    "forecast": "Where it will be.",
    "wer": "Weak echo region.",
    "bwer": "Bounded weak echo region.",
    "hdr_db": "Largest dual-pol hail signal below the melting level.",
    "core_dbz": "Peak of the core that casts the spike.",
}


def _of(hint: Any) -> Schema:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        (kind,) = set(arguments) - {NoneType}
        schema = _of(kind)
        return schema | {"nullable": True} | ({"enum": [*schema["enum"], None]} if "enum" in schema else {})
    if origin is Literal:
        return {"type": "string", "enum": list(arguments)}
    if origin in (tuple, list):
        return {"type": "array", "items": _of(arguments[0])}
    return _object(_keys(hint)) if is_dataclass(hint) else dict(_SCALARS[hint])


def _keys(record: Any, without: Iterable[str] = ()) -> dict[str, Schema]:
    hints = get_type_hints(record)
    return _described(**{field.name: hints[field.name] for field in fields(record) if field.name not in without})


def _described(**hints: Any) -> dict[str, Schema]:
    schemas = {name: hint if isinstance(hint, dict) else _of(hint) for name, hint in hints.items()}
    return {
        name: item | ({"description": _MEANINGS[name]} if name in _MEANINGS else {}) for name, item in schemas.items()
    }


def _object(properties: dict[str, Schema]) -> Schema:
    return {"type": "object", "properties": properties}


def _verdicts(labels: dict[str, str]) -> Schema:
    verdict = {"$ref": "#/components/schemas/Verdict"}
    return _object({name: {"allOf": [verdict], "description": label} for name, label in labels.items()})


def verdict() -> Schema:
    number = float | None
    keys = _described(verdict=Answer, value=number, threshold=number, unit=str, reason=str, reason_zh=str)
    return _object(keys) | {"required": list(keys)}


def cell() -> dict[str, Schema]:
    signatures = _keys(Signatures, without=["overhang_by_direction_km"])
    return (
        _keys(measurements.Cell, without=["x_km", "y_km", "components", "signatures"])
        | {"echo_width_km": signatures.pop("echo_width_km")}
        | _keys(HailIndex, without=["lower_bound"])
        | _described(
            raised_by=list[str],
            storm_type=StormType | None,
            stage=Stage | None,
            jump=bool | None,
            volumes=int,
            spike_duration_min=float | None,
            summed_area_55_km2=float | None,
            motion=_object(_described(east_m_s=float, north_m_s=float, speed_m_s=float, toward_deg=float | None))
            | {"nullable": True},
            forecast={"type": "array", "items": _object(_described(minutes=float, latitude=float, longitude=float))},
            components={"type": "array", "items": _object(_keys(measurements.Component, without=["x_km", "y_km"]))},
            signatures=_object(signatures),
            checklist=_verdicts({name: label.en for name, label in CHECKLIST_LABELS.items()}),
            shanghai_terms=_verdicts(dict.fromkeys(SHANGHAI_TERMS, "A term of the Shanghai index.")),
            methods=_verdicts({name: method.label.en for name, method in METHODS.items()}),
        )
    )


def core() -> dict[str, Schema]:
    return _keys(measurements.Core, without=["cell", "geometry"])


def spike() -> dict[str, Schema]:
    return _keys(Spike, without=["cell", "geometry"])


def scan() -> dict[str, Schema]:
    """What a volume shows of its scan, which is null until it is measured."""
    keys = _keys(measurements.Scan, without=["time", "max_range_km", "complete", "simulated", "notes"])
    return {name: schema | {"nullable": True} for name, schema in keys.items()}
