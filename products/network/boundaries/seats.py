"""Puts the name of a city or county at its seat, and not in the middle of its land."""

from typing import Any

from django.db import connection
from django.dispatch import receiver

from products.network.models import Place
from products.network.signals import names_loaded

# By custom, a prefecture's central district has its lowest code. A town of the division's name is better still.
_MOVES = (
    """
    UPDATE network_boundary AS city SET label_point = seat.label_point
    FROM (
        SELECT DISTINCT ON (left(code, 4)) code, label_point FROM network_boundary
        WHERE level = 'county' AND code ~ '^[0-9]{4}0[0-9]$' ORDER BY left(code, 4), code
    ) AS seat
    WHERE city.level = 'prefecture' AND city.code = left(seat.code, 4) || '00'
      AND ST_Intersects(city.geometry, seat.label_point)
    """,
    """
    UPDATE network_boundary AS division SET label_point = town.point
    FROM network_place AS town
    WHERE division.level <> 'province' AND town.kind = 'town' AND NOT town.simulated
      AND regexp_replace(town.name, '(?<=..)[市县]$', '') = regexp_replace(division.name, '(?<=..)[市县]$', '')
      AND ST_Intersects(division.geometry, town.point)
    """,
)


@receiver(names_loaded)
def move_labels(**_: Any) -> None:
    if Place._meta.db_table not in connection.introspection.table_names():  # after migrating only part of the way
        return
    with connection.cursor() as cursor:
        for statement in _MOVES:
            cursor.execute(statement)
