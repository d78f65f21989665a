"""GeoPackage and zipped Shapefile."""

import csv
import sys
import zipfile
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import shape

from products.exchange.files.columns import Column, Feature, columns, flat
from products.exchange.files.streams import Pages
from products.exchange.layers import LAYERS

_TYPES = {"boolean": bool, "integer": np.int64, "number": np.float64}
_GDAL_UTC = 100
_DBF_NAME_BYTES = 10
_DBF_TEXT_BYTES = 254


def geopackage(layer: str, pages: Pages, folder: Path) -> Path:
    path, names = folder / f"{layer}.gpkg", [column.name for column in columns(layer)]
    # Older QGIS and ArcGIS warn about later versions.
    _write(layer, pages, path, names, driver="GPKG", dataset_options={"VERSION": "1.2"})
    return path


def shapefile(layer: str, pages: Pages, folder: Path) -> Path:
    """Names have 10 characters at most, so `fields.txt` gives the whole ones. Times are text."""
    names = _short_names(columns(layer))
    options = {"driver": "ESRI Shapefile", "encoding": "UTF-8", "layer_options": {"RESIZE": "YES"}}
    _write(layer, pages, folder / f"{layer}.shp", names, **options)
    with (folder / "fields.txt").open("w", newline="") as key:
        csv.writer(key, delimiter="\t").writerows(zip(names, (column.name for column in columns(layer)), strict=True))
    parts, path = sorted(folder.iterdir()), folder / f"{layer}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in parts:
            archive.write(part, part.name)
    return path


def _write(layer: str, pages: Pages, path: Path, names: list[str], **options: Any) -> None:
    from pyogrio.raw import write  # slow to import, and most web processes never need it

    parts = [_arrays(layer, page, for_dbf=path.suffix == ".shp") for page in chain([[]], pages)]
    geometry, *fields = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    write(
        path,
        geometry,
        fields[::2],
        names,
        field_mask=fields[1::2],
        gdal_tz_offsets=dict.fromkeys(names, np.full(len(geometry), _GDAL_UTC)),
        geometry_type=LAYERS[layer].geometry_type,
        crs="EPSG:4326",
        **options,
    )


def _arrays(layer: str, page: list[Feature], for_dbf: bool) -> list[np.ndarray]:
    """The geometries, and then for each column its values and where they are null."""
    features = [flat(layer, feature) for feature in page]
    arrays = [np.array([shape(feature["geometry"]).wkb for feature in features], dtype=object)]
    for column in columns(layer):
        values = [feature["properties"][column.name] for feature in features]
        arrays += [_array(column, values, for_dbf), np.array([value is None for value in values], dtype=bool)]
    return arrays


def _array(column: Column, values: list[Any], for_dbf: bool) -> np.ndarray:
    if column.kind in _TYPES:  # many readers take a logical field of a DBF for text
        kind = np.int16 if for_dbf and column.kind == "boolean" else _TYPES[column.kind]
        return np.array([value or 0 for value in values], dtype=kind)
    if for_dbf:
        values = [value and value.encode()[:_DBF_TEXT_BYTES].decode(errors="ignore") for value in values]
    elif column.kind == "date-time":
        return np.array([value and value.removesuffix("Z") for value in values], dtype="datetime64[ms]")
    return np.array([value and sys.intern(str(value)) for value in values], dtype=object)  # most are yes or no


def _short_names(whole: Sequence[Column]) -> list[str]:
    names: list[str] = []
    for column in whole:
        stem = "_".join([*(parent[0] for parent in column.path[:-1]), column.path[-1]])
        endings = (str(number) if number > 1 else "" for number in count(1))
        choices = (stem[: _DBF_NAME_BYTES - len(ending)] + ending for ending in endings)
        names.append(next(name for name in choices if name not in names))
    return names
