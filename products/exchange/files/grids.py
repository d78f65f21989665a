"""/api/v1/export/grids/PRODUCT.FORMAT: the map's products as GeoTIFF or MICAPS diamond 4."""

import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from django.contrib.gis.gdal import GDALRaster
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter
from numpy.typing import NDArray
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from products.common.areas import parse_box, validate_box
from products.common.roles import READERS
from products.common.web.api import UtcMixin
from products.exchange.files import micaps
from products.exchange.files.api import download, file_schema, require
from products.ingest.models import Volume
from products.maps import selection
from products.maps.drawing.choice import USUAL_HEIGHT_KM, USUAL_LEAD_MIN, USUAL_TILT_DEG, LayerChoice
from products.maps.drawing.grids import Grid, gridded
from radar.model.clock import iso
from radar.output.layers import LAYERS, Layer
from radar.storms.chance import LEADS_MIN

NO_ECHO_DBZ = -33  # as in CINRAD's own files; in the other units no echo is 0
NO_DATA = -9999
MOST_TEXT_POINTS = 4_000_000
_EXTENSIONS = ["tif", "m4"]
_GDAL_FLOAT32 = 6


def _plausible(time: datetime) -> None:
    if not 1970 <= time.year < 2200:
        raise serializers.ValidationError(_("Give a time between 1970 and 2199."))


class GridQuerySerializer(serializers.Serializer):
    site = serializers.CharField(default="", help_text="A radar's code. By default the mosaic of all.")
    time = serializers.DateTimeField(
        required=False, validators=[_plausible], help_text="Each radar's last volume up to it. By default the latest."
    )
    since = serializers.DateTimeField(
        required=False, validators=[_plausible], help_text="Where `swath` starts. By default an hour before `time`."
    )
    tilt = serializers.FloatField(
        default=USUAL_TILT_DEG, min_value=-2, max_value=90, help_text="Degrees, for a moment."
    )
    height = serializers.FloatField(
        default=USUAL_HEIGHT_KM, min_value=0, max_value=25, help_text="km, for `cappi_height`."
    )
    lead = serializers.IntegerField(
        default=USUAL_LEAD_MIN,
        help_text=f"Minutes, for `chance`, which is in per cent: one of {', '.join(map(str, LEADS_MIN))}.",
    )
    in_bbox = serializers.CharField(
        required=False,
        validators=[validate_box],
        help_text="west,south,east,north. By default all that the radars reach.",
    )
    step_deg = serializers.FloatField(default=0.01, min_value=0.0001, max_value=1)


class GridView(UtcMixin, APIView):
    read_roles = READERS

    @file_schema(
        _EXTENSIONS,
        [OpenApiParameter("product", str, OpenApiParameter.PATH, enum=list(LAYERS)), GridQuerySerializer],
        operation_id="export_grid",
    )
    def get(self, request: Request, product: str, extension: str) -> HttpResponseBase:
        """A product on a grid of longitude and latitude, as GeoTIFF or MICAPS diamond 4."""
        require(extension, _EXTENSIONS)
        form = GridQuerySerializer(data=request.query_params)
        form.is_valid(raise_exception=True)
        query = form.validated_data
        choice = LayerChoice.of(product, query["tilt"], query["height"], lead_min=query["lead"])
        volumes = _volumes(choice.layer, query)
        box = parse_box(query["in_bbox"]).extent if "in_bbox" in query else None
        grid = gridded(volumes, choice, box, query["step_deg"])
        heading = micaps.Heading(
            f"{query['site'] or 'mosaic'}_{product}" + (f"_{choice.lead_min}min" if choice.layer.forecasts else ""),
            max(volume.time for volume in volumes if volume.time),
            any(volume.simulated for volume in volumes),
            any(volume.replay for volume in volumes),
        )
        values = grid.values
        values[np.isneginf(values)] = NO_ECHO_DBZ if grid.layer.palette.unit == "dBZ" else 0
        if extension == "tif":
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "grid.tif"
                _write_geotiff(path, values, grid, heading)
                return download(path, heading.title, extension)
        if values.size > MOST_TEXT_POINTS:
            message = _("Diamond 4 takes at most %(most)d points. Choose a larger step or a smaller box.")
            raise serializers.ValidationError(message % {"most": MOST_TEXT_POINTS})
        axes = grid.raster.longitudes.tolist(), grid.raster.latitudes.tolist()
        return download(micaps.diamond4(heading, values, *axes, grid.step_deg), heading.title, extension)


def _volumes(layer: Layer, query: dict[str, Any]) -> list[Volume]:
    if layer.accumulates:
        return selection.volumes_accumulated(query.get("since"), query.get("time"), query["site"])
    return selection.volumes_at(query.get("time"), query["site"])


def _write_geotiff(path: Path, values: NDArray[np.float32], grid: Grid, heading: micaps.Heading) -> None:
    """The file is complete once the raster has gone out of scope."""
    raster = GDALRaster(
        {
            "driver": "GTiff",
            "name": str(path),
            "srid": 4326,
            "width": values.shape[1],
            "height": values.shape[0],
            "origin": (grid.raster.box.west, grid.raster.box.north),
            "scale": (grid.step_deg, -grid.step_deg),
            "datatype": _GDAL_FLOAT32,
            "papsz_options": {"compress": "deflate", "tiled": "yes"},
            "bands": [{"data": np.nan_to_num(values, copy=False, nan=NO_DATA), "nodata_value": NO_DATA}],
        }
    )
    time = iso(heading.time)
    tags = {"SIMULATED": str(heading.simulated).lower(), "REPLAY": str(heading.replay).lower()}
    if grid.layer.categorical:
        tags["CLASSES"] = "; ".join(f"{number} {name.en}" for number, name in enumerate(grid.layer.palette.classes, 1))
    raster.metadata = {"DEFAULT": {"TITLE": heading.title, "TIME": time, "UNIT": grid.layer.palette.unit, **tags}}
