"""Whether a shape concerns a recipient, by its office and its area."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property

from django.contrib.gis.geos import GEOSGeometry
from django.db import connection

from products.network.models import Boundary, Office
from products.network.offices.hierarchy import offices_over
from products.notices.models import Recipient


class Reach:
    """Of these recipients and shapes. Divisions and offices take one query each, and only if they are needed."""

    def __init__(self, recipients: Iterable[Recipient], shapes: Sequence[GEOSGeometry]) -> None:
        self._recipients = {one.pk: one for one in recipients}
        self._shapes = shapes
        self._area = cache(lambda pk: self._recipients[pk].area)
        self._hierarchy = cache(offices_over)

    def concerns(self, recipient: Recipient, shape: GEOSGeometry, office_id: int | None) -> bool:
        if recipient.office_id:
            offices = self._hierarchy()(office_id) if office_id else self._offices[id(shape)]
            if recipient.office_id not in offices:
                return False
        area = self._area(recipient.pk)
        if area.box is not None and not area.box.convex_hull.intersects(shape):
            return False
        return not area.codes or not self._codes[id(shape)].isdisjoint(area.codes)

    @cached_property
    def _offices(self) -> dict[int, set[object]]:
        return self._touched(Office._meta.db_table, "id", {one.office_id for one in self._recipients.values()})

    @cached_property
    def _codes(self) -> dict[int, set[object]]:
        codes = {code for pk in self._recipients for code in self._area(pk).codes}
        return self._touched(Boundary._meta.db_table, "code", codes)

    def _touched(self, table: str, column: str, wanted: Iterable[object]) -> dict[int, set[object]]:
        """For each shape's `id`, those of the wanted values whose rows it touches."""
        query = f"""
            SELECT shape.number, own.{column}
            FROM unnest(%s::text[]) WITH ORDINALITY AS shape(outline, number)
            JOIN {table} AS own ON ST_Intersects(own.geometry, ST_SetSRID(shape.outline::geometry, 4326))
            WHERE own.{column} = ANY(%s)
        """
        found = defaultdict(set)
        with connection.cursor() as cursor:
            cursor.execute(query, [[one.hexewkb.decode() for one in self._shapes], list(filter(None, wanted))])
            for number, value in cursor.fetchall():
                found[id(self._shapes[number - 1])].add(value)
        return found
