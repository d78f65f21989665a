"""The formats that are written a page at a time, and so have no row limit."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from shapely.geometry import shape

from products.common.spreadsheets import csv_value, in_released_order
from products.common.web.api import JsonRenderer
from products.exchange.files.columns import Feature, columns, flat
from products.exchange.files.released_columns import RELEASED_COLUMNS
from products.exchange.layers import LAYERS

Pages = Iterable[list[Feature]]


def geojson(layer: str, pages: Pages) -> Iterator[bytes]:
    yield b'{"type":"FeatureCollection","name":"%s","features":[' % layer.encode()
    for number, page in enumerate(pages):
        yield (b",\n" if number else b"\n") + b",\n".join(map(JsonRenderer().render, page))
    yield b"\n]}\n"


def table(layer: str, pages: Pages) -> Iterator[bytes]:
    """The byte order mark tells Excel that it is UTF-8. GDAL finds the geometry in the column `wkt`."""
    names = [column.name for column in columns(layer)]
    place = ["longitude", "latitude"] if LAYERS[layer].geometry_type == "Point" and "latitude" not in names else []
    header = in_released_order([*names, *place, "wkt"], RELEASED_COLUMNS.get(layer, ""))
    yield _lines([header]).encode("utf-8-sig")
    for page in pages:
        rows = []
        for feature in (flat(layer, feature) for feature in page):
            geometry = feature["geometry"]
            position = dict(zip(place, geometry["coordinates"], strict=False))
            values = feature["properties"] | position | {"wkt": shape(geometry).wkt}
            rows.append([values[name] for name in header])
        yield _lines(rows).encode()


def _lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(csv_value, row) for row in rows)
    return text.getvalue()
