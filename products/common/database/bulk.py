"""Saving many rows in one statement, for a fraction of the processor time of `bulk_create`."""

from collections.abc import Callable, Sequence
from typing import Any

import msgspec
from django.contrib.gis.db.models import GeometryField
from django.db import connection, models


def point(longitude: float, latitude: float) -> Any:
    """For a row's geometry field. GEOS is not asked unless the field is read."""
    return f"SRID=4326;POINT({float(longitude)!r} {float(latitude)!r})"


def save_all(rows: Sequence[models.Model], replacing: bool = False) -> None:
    """Rows of one model, which all have their key or all lack it. With `replacing`, a key may be stored already."""
    if not rows:
        return
    meta = rows[0]._meta
    fields = [field for field in meta.concrete_fields if rows[0].pk is not None or not field.primary_key]
    readers = [(field.column, _reader(field)) for field in fields]
    listed = ", ".join(f'"{field.column}"' for field in fields)
    table = meta.db_table
    query = f"INSERT INTO {table} ({listed}) SELECT {listed} FROM json_populate_recordset(NULL::{table}, %s)"
    if replacing:
        changes = ", ".join(f'"{one.column}" = excluded."{one.column}"' for one in fields if not one.primary_key)
        query += f" ON CONFLICT ({meta.pk.column}) DO UPDATE SET {changes}"
    with connection.cursor() as cursor:
        cursor.execute(
            query, [msgspec.json.encode([{name: read(row) for name, read in readers} for row in rows]).decode()]
        )
    for row in rows:
        row._state.adding = False


def _reader(field: Any) -> Callable[[models.Model], Any]:
    name = field.attname
    if isinstance(field, GeometryField):
        return lambda row: (
            own if isinstance(own := row.__dict__.get(name), str) else getattr(row, name).hexewkb.decode()
        )
    if field.get_internal_type() == "BinaryField":
        return lambda row: "\\x" + field.get_prep_value(getattr(row, name)).hex()
    if isinstance(field, models.FloatField):
        return lambda row: None if (value := getattr(row, name)) is None else repr(float(value))
    return lambda row: getattr(row, name)
