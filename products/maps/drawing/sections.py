"""A vertical section along a line on the map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from products.ingest.models import Volume
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.pictures import HATCH, png, shades
from products.maps.drawing.planes import usual_motion_m_s, whole_scan
from products.storms.volumes.fields import open_archive
from radar.model.geometry import lonlat_to_polar, to_xy
from radar.model.measurements import Scan
from radar.output.layers import Layer
from radar.output.storm_relative import storm_relative
from radar.text import InputError
from radar.volume import MomentName, Sweep

TOP_KM = 18.0
_BEAM_POINTS = 25


@dataclass(frozen=True, eq=False)
class Cut:
    scan: Scan
    layer: Layer
    length_km: float
    image: bytes  # PNG. What no beam saw is hatched
    beams_km: NDArray[np.float64]  # each beam's centre, at even steps along the line


def cut(volumes: Sequence[Volume], choice: LayerChoice, line: Sequence[float], columns: int, rows: int) -> Cut:
    """Of the layer's moment as read, or else of reflectivity. In a mosaic the radar nearest to the line cuts it."""
    from radar.measure.grids import sampling  # loads Numba, so only when asked for

    longitudes, latitudes = line[::2], line[1::2]
    if not (stored := [volume for volume in volumes if volume.archive.name]):
        raise InputError("no radar data is stored for this time", "该时间没有已保存的雷达数据")
    volume = min(
        stored,
        key=lambda one: (lonlat_to_polar(one.scan.site, longitudes, latitudes)[1].sum(), -one.scan.time.timestamp()),
    )
    if choice.layer.height != "tilt" or choice.layer.categorical:
        choice = LayerChoice.of("dbz").for_colour_blind() if choice.colour_blind else LayerChoice.of("dbz")
    layer = choice.layer
    start, end = zip(*to_xy(*lonlat_to_polar(volume.scan.site, longitudes, latitudes)), strict=True)
    if not 0.5 <= (length_km := math.dist(start, end)) <= 1000:
        raise InputError("a section is from 0.5 to 1000 km long", "剖面长度应在 0.5 至 1000 km 之间")
    moment, archive = cast(MomentName, layer.field), open_archive(volume)
    source = archive.volume(moments=(moment,))
    if layer.name == "storm_relative":
        if not (motion_m_s := choice.motion_m_s or usual_motion_m_s(volume)):
            raise InputError("no storm's motion is known", "没有已知的风暴移向移速")
        moving = (sweep for sweep in source.sweeps if moment in sweep.moments)
        source = replace(
            source, sweeps=tuple(Sweep(one.elevation_deg, {moment: storm_relative(one, *motion_m_s)}) for one in moving)
        )
    elif layer.name == "velocity_unfolded":
        from radar.output.unfolded import unfolded

        scan = whole_scan(volume)
        moving = (sweep for sweep in source.sweeps if moment in sweep.moments)
        source = replace(
            source, sweeps=tuple(Sweep(one.elevation_deg, {moment: unfolded(one, scan)}) for one in moving)
        )
    elif moment == "dbz":
        source = replace(
            source,
            sweeps=tuple(
                Sweep(one.elevation_deg, {moment: archive.as_seen(tilt)}) for tilt, one in enumerate(source.sweeps)
            ),
        )
    found = sampling.section(source, moment, start, end, TOP_KM, columns, rows)
    pixels = np.where(found.seen, shades(found.values, layer), HATCH).astype(np.uint8)
    points = np.linspace(0, columns - 1, _BEAM_POINTS).round().astype(np.intp)
    return Cut(
        volume.scan, layer, length_km, png(pixels[::-1], layer.palette, coverage=False), found.beams_km[:, points]
    )
