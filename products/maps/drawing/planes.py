"""One radar's polar field of a layer, read from the archive and indexed for looking up many points at once."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from products.ingest.models import Volume
from products.maps.caching import remember
from products.maps.drawing.choice import LayerChoice
from products.storms.models import LATITUDE, LONGITUDE, Cell
from products.storms.volumes.fields import open_archive
from radar.measure.grids.uncleaned import uncleaned_composite
from radar.model.geometry import lonlat_to_polar, nearest_gates, nearest_radials, slant_range_km, to_xy
from radar.model.measurements import Scan
from radar.output import swath
from radar.output.archive import Archive
from radar.output.layers import Layer
from radar.output.storm_relative import storm_relative
from radar.text import InputError
from radar.volume import UNKNOWN_CODE, MomentName, PolarField

logger = logging.getLogger(__name__)

# Azimuths and ground ranges are looked up in whole steps, which fit 16 bits.
_AZIMUTH_STEPS, _RANGE_STEPS, _RANGE_STEP_KM = 7200, 2**16, 0.01
_OUTSIDE = -(2**29)

_LEAST_FILLED_MM = 5.0
_USEFUL_KM = 230

Steps = NDArray[np.uint16]


class _Spot(NamedTuple):
    place: complex  # km east + i north of the radar
    mehs_mm: float


def polar_steps(azimuth_deg: Any, ground_km: Any) -> tuple[Steps, Steps]:
    """Azimuths are from 0 to 360."""
    azimuths = np.minimum(azimuth_deg * (_AZIMUTH_STEPS / 360), _AZIMUTH_STEPS - 1)
    return azimuths.astype(np.uint16), np.minimum(ground_km / _RANGE_STEP_KM, _RANGE_STEPS - 1).astype(np.uint16)


@dataclass(frozen=True, eq=False)
class Plane:
    table: NDArray[np.float32]
    codes: NDArray[np.unsignedinteger]  # flat, after one unknown code that stands for everything outside
    radials: NDArray[np.int32]  # by azimuth step, where the radial starts in `codes`
    gates: NDArray[np.int32]  # by range step
    elevation_deg: float | None

    @classmethod
    def of(cls, field: PolarField, elevation_deg: float | None = None) -> "Plane":
        radials = nearest_radials(field.azimuths_deg, (np.arange(_AZIMUTH_STEPS) + 0.5) * 360 / _AZIMUTH_STEPS)
        starts = np.where(radials < 0, _OUTSIDE, 1 + radials * field.codes.shape[1]).astype(np.int32)
        codes = np.insert(field.codes.ravel(), 0, UNKNOWN_CODE)
        return cls(field.table, codes, starts, _gates(field, elevation_deg), elevation_deg)

    def reaches(self, ranges: Steps) -> NDArray[np.bool_]:
        """Whether a gate lies there, and near enough that the radar ought to see."""
        return (self.gates.take(ranges) >= 0) & (ranges < _USEFUL_KM / _RANGE_STEP_KM)

    def codes_at(self, azimuths: Steps, ranges: Steps) -> NDArray[np.unsignedinteger]:
        return self.codes.take(self.radials.take(azimuths) + self.gates.take(ranges), mode="clip")


def stacks(volumes: Sequence[Volume], layer: Layer) -> list[list[Volume]]:
    """The volumes that make each plane: one, or where the layer accumulates, all of a radar on one polar grid."""
    if layer.height == "tilt" and len(volumes) > 1:
        raise InputError("a tilt is one radar's: name the site", "仰角产品只属于单部雷达，请指定站号")
    found: dict[object, list[Volume]] = {}
    for volume in volumes:
        if volume.archive.name:
            grid = (volume.scan.site, volume.scan.max_range_km)
            found.setdefault(grid if layer.accumulates else volume.pk, []).append(volume)
    return list(found.values())


def archive_names(volumes: Sequence[Volume]) -> tuple[str, ...]:
    """These change whenever a volume is measured again."""
    return tuple(volume.archive.name or "" for volume in volumes)


@remember(
    192,
    lambda planes: sum(plane.codes.nbytes + plane.radials.nbytes for plane in planes),
    lambda stack, choice: (archive_names(stack), choice),
)
def planes_of(stack: Sequence[Volume], choice: LayerChoice) -> list[Plane]:
    """Empty where the volume lacks the moment. One unreadable archive leaves a gap, not an empty mosaic."""
    largest: dict[tuple[object, ...], PolarField] = {}
    elevation_deg, last = None, None
    cells = _cells_of(stack) if len(stack) > 1 else {}
    for volume in stack:
        try:
            field, elevation_deg = _read(open_archive(volume), volume, choice)
        except InputError as error:
            logger.warning("volume %d is left off the map: %s", volume.pk, error)
            continue
        if field:
            grid = (field.codes.shape, field.first_gate_km, field.gate_km)
            largest[grid] = _larger(largest[grid], field) if grid in largest else field
            if (
                last
                and last[0] == grid
                and (filled := _filled(last[1], field, cells.get(last[2], {}), cells.get(volume.pk, {})))
            ):
                largest[grid] = _larger(largest[grid], filled)
            last = grid, field, volume.pk
    return [Plane.of(field, elevation_deg) for field in largest.values()]


def _cells_of(stack: Sequence[Volume]) -> dict[int, dict[int, _Spot]]:
    """By volume, then by track."""
    found: dict[int, dict[int, _Spot]] = defaultdict(dict)
    if rows := list(
        Cell.objects.filter(volume__in=stack).values_list("volume", "track", "mehs_mm", LONGITUDE, LATITUDE)
    ):
        x_km, y_km = to_xy(*lonlat_to_polar(stack[0].scan.site, *np.array([row[3:] for row in rows]).T))
        for (volume, track, mehs_mm, *_), place in zip(rows, (x_km + 1j * y_km).tolist(), strict=True):
            found[volume][track] = _Spot(place, mehs_mm or 0)
    return found


def _filled(
    earlier: PolarField, later: PolarField, before: dict[int, _Spot], after: dict[int, _Spot]
) -> PolarField | None:
    """What fell between two volumes. Only a track that runs through both says how the echo moved."""
    pairs = [(before[track], after[track]) for track in sorted(before.keys() & after.keys())]
    wanted = [(one.place, other.place) for one, other in pairs if max(one.mehs_mm, other.mehs_mm) >= _LEAST_FILLED_MM]
    return swath.between(earlier, later, [(one.place, other.place) for one, other in pairs], wanted) if wanted else None


def _read(archive: Archive, volume: Volume, choice: LayerChoice) -> tuple[PolarField | None, float | None]:
    layer = choice.layer
    if layer.height == "tilt":
        tilts = [tilt for tilt, moments in enumerate(archive.moments) if layer.field in moments]
        if not tilts or (volume.scan.site.band or "C") not in layer.bands:
            return None, None
        tilt = min(tilts, key=lambda tilt: abs(archive.elevations_deg[tilt] - choice.tilt_deg))
        return _tilt_field(archive, volume, choice, tilt), archive.elevations_deg[tilt]
    if layer.height == "chosen":
        from radar.measure.grids.sampling import cappi  # loads Numba, which no other layer needs

        return cappi(archive.volume(cleaned=True, moments=()), choice.height_km, volume.scan.cappi_interpolation), None
    if layer.name == "composite_uncleaned":
        return uncleaned_composite(archive.reflectivity_as_seen()), None
    return archive.field(layer.field) if layer.field in archive.field_names else None, None


def usual_motion_m_s(volume: Volume) -> tuple[float, float] | None:
    motions = (cell.history.motion for cell in Cell.objects.filter(volume=volume).order_by("number")[:5])
    return next(((motion.east_m_s, motion.north_m_s) for motion in motions if motion), None)


def whole_scan(volume: Volume) -> Scan:
    """With its wind profile, which the volumes of a picture are loaded without."""
    return (Volume.objects.only("scan_data").filter(pk=volume.pk).first() or volume).scan


def _tilt_field(archive: Archive, volume: Volume, choice: LayerChoice, tilt: int) -> PolarField | None:
    layer = choice.layer
    if layer.name == "storm_relative":
        motion_m_s = choice.motion_m_s or usual_motion_m_s(volume)
        return storm_relative(archive.sweep(tilt, moments=("velocity",)), *motion_m_s) if motion_m_s else None
    if layer.name == "velocity_unfolded":
        from radar.output.unfolded import unfolded  # loads Numba

        return unfolded(archive.sweep(tilt, moments=("velocity",)), whole_scan(volume))
    if not layer.derived:
        return archive.as_seen(tilt) if layer.field == "dbz" else archive.tilt(tilt, cast(MomentName, layer.field))
    from radar.measure.quality.bias import shifted
    from radar.measure.signatures.hail_class import classified

    scan = volume.scan
    sweep = shifted(archive.sweep(tilt, cleaned=True), {"zdr": scan.zdr_bias_db})
    if "rhohv" not in sweep.moments:
        return None
    return classified(sweep, (scan.site.altitude_m or 0) / 1000, archive.beamwidth_deg, scan.environment)[layer.name]


def _larger(one: PolarField, other: PolarField) -> PolarField:
    """Codes rise with the value, except that "no echo" (0) says more than "unknown" (1)."""
    high = np.maximum(one.codes, other.codes)
    return replace(one, codes=np.where(high == UNKNOWN_CODE, np.minimum(one.codes, other.codes), high))


@remember(
    16,
    lambda gates: gates.nbytes,
    lambda field, elevation_deg: (field.first_gate_km, field.gate_km, field.codes.shape[1], elevation_deg),
)
def _gates(field: PolarField, elevation_deg: float | None) -> NDArray[np.int32]:
    ground_km = (np.arange(_RANGE_STEPS) + 0.5) * _RANGE_STEP_KM
    gates = nearest_gates(field, ground_km if elevation_deg is None else slant_range_km(ground_km, elevation_deg))
    return np.where(gates < 0, _OUTSIDE, gates).astype(np.int32)
