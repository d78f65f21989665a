"""Results as plain JSON values, under the names that `hailsite analyze` and the API share, with their schemas."""

from collections.abc import Mapping
from operator import attrgetter
from typing import NamedTuple

from radar.judge.checklist import CHECKLIST_LABELS, StormType
from radar.judge.following import TrackedCell
from radar.judge.hail_index import HailIndex
from radar.judge.judging import SHANGHAI_TERMS
from radar.judge.level import Level
from radar.judge.methods import METHODS
from radar.judge.stage import Stage
from radar.judge.verdict import Answer, Verdict, round_beside
from radar.model.coverage import lower_bounds
from radar.model.environment import Environment
from radar.model.geometry import xy_to_lonlat
from radar.model.history import MotionSource
from radar.model.measurements import Cell, Component, Core, Scan
from radar.model.signatures import Signatures, Spike
from radar.output.keys import Key, Keys, Record, key, keys_of

# Where the name and its unit do not say it all. Heights are above sea level, and null is unknown.
_MEANINGS = {
    "azimuth_deg": "From the radar, clockwise from north.",
    "range_km": "From the radar, along the ground.",
    "echo_top_km": "Top of 18 dBZ.",
    "strong_top_km": "Top of 30 dBZ.",
    "h45_km": "Top of 45 dBZ. Also null where the cell has no 45 dBZ.",
    "ceiling_km": "Height of the highest tilt over the cell.",
    "h0_km": "Height of 0 °C at the cell. It differs from the radar's only where a model gives the heights.",
    "h20_km": "The same for −20 °C.",
    "ground_km": "Mean height of the terrain under the cell. Null where no terrain is loaded.",
    "area_55_km2": "Area of the cores on the −20 °C CAPPI: 55 dBZ or more by default.",
    "summed_area_55_km2": "`area_55_km2`, summed over the track.",
    "shi": "Severe hail index, J/m/s.",
    "poh": "Probability of hail, %.",
    "posh": "Probability of severe hail, %.",
    "mehs_mm": "Maximum expected hail size.",
    "warning_threshold": "The SHI at which POSH is 50 %.",
    "raised_by": "The methods that raised the level.",
    "lower_bounds": "Keys whose true value may be higher than the scan saw.",
    "components": "The cell's innermost core on each tilt, lowest first.",
    "profile": "The strongest echo near the cell's axis on each tilt, lowest first. SHI and VIL are summed over it.",
    "volumes": "How many volumes its track has been seen in.",
    "jump": "Whether its top, strong-echo top and peak have just risen together.",
    "forecast": "Where it will be.",
    "wer": "Weak echo region.",
    "bwer": "Bounded weak echo region.",
    "hdr_db": "Largest dual-pol hail signal below the melting level.",
    "attenuation_db": "Largest two-way loss to rain between the radar and the cell's centre.",
    "hail_class": "By dual polarisation at S band: small is under 25 mm, and giant over 50 mm.",
    "zdr_column_km": "How far a column of ZDR reaches above 0 °C; 0 where there is none.",
    "zdr_column_trend_km": "The change of `zdr_column_km` since the volume before.",
    "grid_vil_density_g_m3": "The largest gridded VIL within 5 km, over the echo top above sea level.",
    "volume_km3": "Volume of its echo of 30 dBZ or more.",
    "max_low_velocity_m_s": "Largest radial speed on the lowest tilt. It is not dealiased.",
    "vil_jump_kg_m2": "The change of `vil_kg_m2` since the volume before.",
    "dense_duration_min": "How long `grid_vil_density_g_m3` has been high: 3 or more by default.",
    "core_dbz": "Peak of the core that casts the spike.",
}
_INDEX_KEYS = ("shi", "poh", "posh", "mehs_mm")


class _Place(NamedTuple):
    minutes: int
    longitude: float
    latitude: float


def _forecast(one: TrackedCell) -> list[_Place]:
    if not (places := one.history.forecast):
        return []
    degrees = xy_to_lonlat(one.scan.site, [place.x_km for place in places], [place.y_km for place in places])
    return [_Place(place.minutes, *at) for place, *at in zip(places, *degrees, strict=True)]


def _lower_bounds(one: TrackedCell) -> list[str]:
    holders = (one.cell, one.judgement.index, one.history)
    bounds = lower_bounds(one.cell, one.scan)
    known = [name for name in bounds if any(getattr(holder, name, None) is not None for holder in holders)]
    return [name for name in known if name not in _INDEX_KEYS] + [name for name in _INDEX_KEYS if name in known]


def _shown_value(verdict: Verdict) -> float | None:
    return verdict.value and round_beside(verdict.value, verdict.threshold or 0, 2)


def _verdicts(name: str, path: str, labels: Mapping[str, str]) -> Key:
    one = {"allOf": [{"$ref": "#/components/schemas/Verdict"}]}
    schema = {"type": "object", "properties": {own: one | {"description": label} for own, label in labels.items()}}
    get = attrgetter(path)
    return Key(name, schema, lambda cell: {own: VERDICT.record(verdict) for own, verdict in get(cell).items()})


VERDICT = Keys(
    [
        key("verdict", Answer, "verdict"),
        key("value", float | None, "value")._replace(read=_shown_value),
        key("threshold", float | None, "threshold")._replace(read=attrgetter("threshold")),
        key("unit", str, "unit"),
        key("reason", str, "reason.en"),
        key("reason_zh", str, "reason.zh"),
    ]
)
MOTION = Keys(
    [
        *(key(name, float, name) for name in ("east_m_s", "north_m_s", "speed_m_s")),
        key("toward_deg", float | None, "toward_deg"),
        key("source", MotionSource, "source"),
    ]
)
_PLACE = Keys(
    [key("minutes", int, "minutes"), key("latitude", float, "latitude"), key("longitude", float, "longitude")]
)
_PEAK = Keys([key("height_km", float, "height_km"), key("max_dbz", float, "dbz")])
_SIGNATURES = keys_of(Signatures, without=("echo_width_km", "overhang_by_direction_km")).described(_MEANINGS)
_MEASURED = keys_of(Cell, "cell", without=("x_km", "y_km", "components", "signatures", "profile", "h0_km", "h20_km"))
# Fields of a cell after this one came after a release, so their keys go last.
_LATER = [own.name for own in _MEASURED].index("hail_class") + 1

# The order is that of the columns in exported tables.
CELL = Keys(
    [
        *(own._replace(read=_lower_bounds) if own.name == "lower_bounds" else own for own in _MEASURED[:_LATER]),
        key("echo_width_km", float | None, "cell.signatures.echo_width_km"),
        key("h0_km", float, lambda one: one.cell.air(one.scan.environment).h0_km),
        key("h20_km", float, lambda one: one.cell.air(one.scan.environment).h20_km),
        *keys_of(HailIndex, "judgement.index", without=("lower_bound",)),
        key("level", Level, "judgement.level"),
        key("raised_by", list[str], "judgement.raised_by"),
        key("storm_type", StormType | None, "judgement.checklist.storm_type"),
        key("stage", Stage | None, "judgement.stage"),
        key("jump", bool | None, "judgement.jump"),
        key("volumes", int, "history.volumes"),
        key("spike_duration_min", float | None, "history.spike_duration_min"),
        key("summed_area_55_km2", float | None, "history.summed_area_55_km2"),
        key("zdr_column_trend_km", float | None, "history.zdr_column_trend_km"),
        key("motion", MOTION, "history.motion", null=True),
        key("forecast", _PLACE, _forecast, many=True),
        key("components", keys_of(Component, without=("x_km", "y_km")), "cell.components", many=True),
        key("profile", _PEAK, "cell.peaks", many=True),
        key("signatures", _SIGNATURES, "cell.signatures"),
        _verdicts("checklist", "judgement.checklist.items", {name: text.en for name, text in CHECKLIST_LABELS.items()}),
        _verdicts(
            "shanghai_terms", "judgement.shanghai_terms", dict.fromkeys(SHANGHAI_TERMS, "A term of the Shanghai index.")
        ),
        _verdicts("methods", "judgement.methods", {name: method.label.en for name, method in METHODS.items()}),
        *_MEASURED[_LATER:],
        key("vil_jump_kg_m2", float | None, "history.vil_jump_kg_m2"),
        key("dense_duration_min", float | None, "history.dense_duration_min"),
    ]
).described(_MEANINGS)
CORE = keys_of(Core, without=("cell", "geometry")).described(_MEANINGS)
SPIKE = keys_of(Spike, without=("cell", "geometry")).described(_MEANINGS)
SCAN = Keys(
    [
        *keys_of(
            Scan, without=("environment", "max_range_km", "notes", "echo", "view_km", "doubt", "returns", "broken")
        ),
        key("environment", keys_of(Environment, without=("rises",)), "environment"),
        key("notes", list[str], lambda scan: [note.en for note in scan.all_notes]),
        key("notes_zh", list[str], lambda scan: [note.zh for note in scan.all_notes]),
    ]
)


def core_record(core: Core) -> Record:
    return CORE.record(core) | {"geometry": core.geometry}


def spike_record(spike: Spike) -> Record:
    return SPIKE.record(spike) | {"geometry": spike.geometry}
