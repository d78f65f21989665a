"""A key that is added anywhere in a record becomes a column after the released ones, in every kind of table."""

import csv
import io
import zipfile

import pyogrio
import pytest

from products.exchange.files import columns, gis, streams
from products.exchange.files.released_columns import RELEASED_COLUMNS
from products.exchange.layers import VECTOR_LAYERS
from products.exchange.schema.document import resolved


@pytest.fixture
def add_first(monkeypatch):
    """add_first(layer, key) puts a number before all the keys of the layer's schema."""

    def add(layer, key):
        record = resolved(VECTOR_LAYERS[layer].schema)["properties"]["properties"]
        monkeypatch.setitem(record, "properties", {key: {"type": "number"}} | record["properties"])
        columns.columns.cache_clear()

    yield add
    columns.columns.cache_clear()


@pytest.mark.parametrize("layer", RELEASED_COLUMNS)
def test_a_new_key_moves_no_column_of_a_csv(add_first, layer):
    add_first(layer, "novel")
    header, released = (
        next(streams.table(layer, [])).decode("utf-8-sig").strip().split(","),
        RELEASED_COLUMNS[layer].split(),
    )
    assert header[: len(released)] == released and "novel" in header[len(released) :]


def test_the_values_stand_under_their_names(add_first):
    add_first("reports", "novel")
    point = {"type": "Point", "coordinates": [115.5, 37.5]}
    feature = {"id": 4, "geometry": point, "properties": {"novel": 9, "diameter_mm": 25}}
    (row,) = csv.DictReader(io.StringIO(b"".join(streams.table("reports", [[feature]])).decode("utf-8-sig")))
    assert [(name, value) for name, value in row.items() if value] == [
        *(("id", "4"), ("diameter_mm", "25"), ("longitude", "115.5"), ("latitude", "37.5")),
        *(("wkt", "POINT (115.5 37.5)"), ("novel", "9")),
    ]


def test_a_new_key_moves_no_field_of_a_gis_file_and_takes_no_short_name(add_first, tmp_path):
    add_first("cores", "azimuth_deg_left")
    released = RELEASED_COLUMNS["cores"].split()[:-1]
    fields = pyogrio.read_info(gis.geopackage("cores", [], tmp_path))["fields"].tolist()
    assert fields[: len(released)] == released and "azimuth_deg_left" in fields
    key = zipfile.ZipFile(gis.shapefile("cores", [], tmp_path)).read("fields.txt").decode()
    short = {whole: short for short, whole in map(str.split, key.splitlines())}
    assert list(short) == fields and (short["azimuth_deg"], short["azimuth_deg_left"]) == ("azimuth_de", "azimuth_d2")
