"""A script that reads a table's columns by their place keeps working."""

import pytest

from tests.real_data import ROOT
from tests.releases.released import NAMES
from tests.releases.test_interfaces import printed

BEFORE_THE_PROMISE = {"958ab9c"}  # its columns were moved by the release after it
# Prints the header of every table that the product writes.
HEADERS = """
import json, types, django, hailsite.celery
django.setup()
from products.exchange.files import columns, gis, streams
from products.exchange.layers import VECTOR_LAYERS
from products.verification.table import to_csv

def header(data):
    return data.decode("utf-8-sig").strip().split(",")

found = {"verification.csv": header(to_csv(types.SimpleNamespace(parameters={}, scores=[], breakdown=[])))}
for layer in VECTOR_LAYERS:
    found[f"{layer}.csv"] = header(next(streams.table(layer, [])))
    found[f"{layer}.gpkg"] = [column.name for column in columns.columns(layer)]
    found[f"{layer}.shp"] = gis._short_names(columns.columns(layer))
print(json.dumps(found))
"""


@pytest.mark.parametrize("release", [name for name in NAMES if name not in BEFORE_THE_PROMISE], indirect=True)
def test_every_table_begins_with_the_columns_that_were_released(release, source):
    old, new = printed(HEADERS, source), printed(HEADERS, ROOT)
    assert len(old["cells.csv"]) > 100
    assert {name: new[name][: len(header)] for name, header in old.items()} == old
