"""The forecaster's instruments: the value at a point, the area above a threshold, and the vertical section."""

import base64
import math
from typing import Any

import numpy as np
from django import forms
from numpy.typing import NDArray

from products.ingest.models import Volume
from products.maps.drawing import sections
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.pictures import passing
from products.maps.drawing.planes import planes_of, polar_steps, stacks
from products.maps.drawing.raster import Box, Raster, paint, reaching
from products.maps.views.queries import BoxField, LayerQuery, PlacesField, parameter, route
from radar.model.clock import iso
from radar.model.geometry import height_over_km, lonlat_to_polar, to_xy, wgs84
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE

_AREA_POINTS = 900  # a side
_SECTION_SIZE = {"columns": 600, "rows": 400}


class PointQuery(LayerQuery):
    lat: float = parameter(forms.FloatField(min_value=-90, max_value=90))
    lon: float = parameter(forms.FloatField(min_value=-180, max_value=180))


class AreaQuery(LayerQuery):
    bbox: Box = parameter(BoxField())


class SectionQuery(LayerQuery):
    line: tuple[float, ...] = parameter(PlacesField())


@route(PointQuery)
def point(query: PointQuery) -> dict[str, Any] | None:
    """From the radar whose value the mosaic shows, or else the nearest that sees the point."""
    spot, chosen = Box(query.lon, query.lat, query.lon + 1e-6, query.lat + 1e-6), query.choice
    choice = LayerChoice.of(chosen.layer.field) if chosen.layer.forecasts else chosen
    near, layer = reaching(query.volumes, spot), choice.layer

    def rank(reading: dict[str, Any]) -> tuple[bool, float, float]:
        value = -math.inf if reading["value"] is None or layer.categorical else reading["value"]
        return reading["known"], value, -reading["range_km"]

    readings = [_reading(stack, choice, query.lon, query.lat) for stack in stacks(near, layer)]
    found = max(readings, key=rank, default=None)
    if found and chosen.layer.forecasts:
        percent = paint(near, chosen, Raster(spot, 1, 1), np.asarray).item()
        known = not math.isnan(percent)
        return found | {"known": known, "value": max(percent, 0) if known else None}
    return found


def _reading(stack: list[Volume], choice: LayerChoice, longitude: float, latitude: float) -> dict[str, Any]:
    scan, planes, height = stack[-1].scan, planes_of(stack, choice), choice.layer.height
    azimuth_deg, range_km = lonlat_to_polar(scan.site, [longitude], [latitude])
    found = [(plane, int(plane.codes_at(*polar_steps(azimuth_deg, range_km))[0])) for plane in planes]
    values = [float(plane.table[code]) for plane, code in found if code not in (NO_ECHO_CODE, UNKNOWN_CODE)]
    elevation_deg = planes[0].elevation_deg if planes and height == "tilt" else scan.sweeps[0].elevation_deg
    beam_km = float(height_over_km(range_km[0], elevation_deg or 0.0)) + (scan.site.altitude_m or 0) / 1000
    h20_km = float(scan.environment.isotherms_km(*to_xy(azimuth_deg[0], range_km[0]))[1])
    height_km = {"minus_20": h20_km, "chosen": choice.height_km}.get(height, beam_km)
    return {
        "site": scan.site.code,
        "known": any(code != UNKNOWN_CODE for _, code in found),
        "value": round(max(values), 3) if values else None,
        "azimuth_deg": round(float(azimuth_deg[0]), 1),
        "range_km": round(float(range_km[0]), 1),
        "height_km": round(height_km, 2),
        "height_of": "lowest_beam" if height == "column" else "layer",
    }


@route(AreaQuery)
def area(query: AreaQuery) -> dict[str, float | None]:
    """The true area inside the box that the filter leaves; null where no radar sees any of the box."""
    volumes, choice = reaching(query.volumes, query.bbox), query.choice
    if not volumes or not (box := query.bbox.shared_with(Box.covering(volumes))):
        return {"area_km2": None}

    def recode(table: NDArray[np.float32]) -> NDArray[np.uint8]:
        left = np.where(passing(table, choice.layer, query.min), 2, 1).astype(np.uint8)
        left[UNKNOWN_CODE] = 0
        return left

    raster = Raster(box, _AREA_POINTS, _AREA_POINTS)
    pixels = paint(volumes, choice, raster, recode)
    return {"area_km2": round(float((pixels == 2).sum(axis=1) @ _pixel_km2(raster)), 1) if pixels.any() else None}


def _pixel_km2(raster: Raster) -> NDArray[np.float64]:
    """By row, on the ellipsoid: dA = a² (1 − e²) cos φ / (1 − e² sin² φ)² dφ dλ."""
    earth, box, latitudes = wgs84(), raster.box, np.radians(raster.latitudes)
    steps = math.radians(box.east - box.west) / raster.columns * math.radians(box.north - box.south) / raster.rows
    return (
        (earth.a / 1000) ** 2
        * (1 - earth.es)
        * np.cos(latitudes)
        / (1 - earth.es * np.sin(latitudes) ** 2) ** 2
        * steps
    )


@route(SectionQuery)
def section(query: SectionQuery) -> dict[str, Any]:
    found = sections.cut(query.volumes, query.choice, query.line, **_SECTION_SIZE)
    scan = found.scan
    return {
        "site": scan.site.code,
        "time": iso(scan.time),
        "layer": found.layer.name,
        "moments": list(dict.fromkeys(moment for sweep in scan.sweeps for moment in sweep.moments)),
        "length_km": round(found.length_km, 2),
        "top_km": sections.TOP_KM,
        "h0_km": round(scan.environment.h0_km, 2),
        "h20_km": round(scan.environment.h20_km, 2),
        "beams_km": found.beams_km.round(2).tolist(),
        "image": f"data:image/png;base64,{base64.b64encode(found.image).decode()}",
    }
