"""What a warning keeps of the cell behind it. It is a copy, because cells are re-processed and warnings are not."""

import math
from datetime import datetime
from statistics import median
from typing import TypedDict, cast

from django.utils import timezone

from products.alerts.models import Mode, Version, WarningLevel
from products.ingest.models import Volume
from products.storms.models import Cell
from radar.model.clock import iso
from radar.model.history import Motion

_RADIUS_LIMITS_KM = (5.0, 15.0)
_MARGIN_KM = 2  # a core is neither round nor centred on its cell
_COPIED = ("latitude", "longitude", "azimuth_deg", "range_km", "max_dbz", "poh", "posh", "mehs_mm", "raised_by")


class CellSnapshot(TypedDict):
    site: str
    track: int
    volume: int
    time: str
    level: str
    latitude: float
    longitude: float
    azimuth_deg: float
    range_km: float
    radius_km: float
    speed_m_s: float | None
    toward_deg: float | None
    max_dbz: float
    poh: float | None
    posh: float | None
    mehs_mm: float | None
    raised_by: list[str]


def evidence_of(cell: Cell, site_code: str) -> CellSnapshot:
    record, (least_km, most_km) = cell.record, _RADIUS_LIMITS_KM
    area_km2 = max([record["area_55_km2"] or 0, *(part["area_km2"] for part in record["components"])])
    radius_km = math.sqrt(area_km2 / math.pi) + _MARGIN_KM
    return cast(
        CellSnapshot,
        {
            "site": site_code,
            "track": cell.track_id,
            "volume": cell.volume_id,
            "time": iso(cell.time),
            "level": cell.level,
            "radius_km": round(min(max(radius_km, least_km), most_km), 1),
            **{key: record[key] for key in _COPIED},
            **{key: (record["motion"] or {}).get(key) for key in ("speed_m_s", "toward_deg")},
        },
    )


def storm_of(draft: Version) -> CellSnapshot:
    """An automatic draft always has one."""
    assert draft.evidence
    return draft.evidence


def borrow_motion(storm: CellSnapshot, earlier: CellSnapshot | None = None) -> None:
    """A cell seen for the first time moves as its storm did before, or else as the other cells of its volume do."""
    if storm["speed_m_s"] is not None:
        return
    if earlier and earlier["speed_m_s"] is not None:
        storm["speed_m_s"], storm["toward_deg"] = earlier["speed_m_s"], earlier["toward_deg"]
        return
    known = Cell.objects.filter(volume=storm["volume"]).values_list("record__motion", flat=True)
    if motions := [motion for motion in known if motion]:
        usual = Motion(*(median(motion[key] for motion in motions) for key in ("east_m_s", "north_m_s")))
        storm["speed_m_s"], storm["toward_deg"] = round(usual.speed_m_s, 1), round(usual.toward_deg, 1)


def mode_of(volume: Volume) -> Mode:
    if volume.is_live():
        return Mode.ACTUAL
    return Mode.EXERCISE if volume.simulated or volume.replay else Mode.ARCHIVE


def seen_at(evidence: CellSnapshot) -> datetime:
    return datetime.fromisoformat(evidence["time"])


def minutes_after(evidence: CellSnapshot, time: datetime) -> float:
    return (time - seen_at(evidence)).total_seconds() / 60


def rank(level: str) -> int:
    """0 for any level that raises no warning."""
    return WarningLevel.values.index(level) + 1 if level in WarningLevel.values else 0


def now() -> datetime:
    """In whole seconds, as CAP has them."""
    return timezone.now().replace(microsecond=0)
