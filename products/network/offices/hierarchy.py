"""Which offices stand over which. Comparing outlines is slow, so the answers are kept until an office changes."""

from collections.abc import Callable
from functools import lru_cache, partial

from django.db import connection

from products.network.models import Office

_EDITION = "SELECT md5(string_agg(concat(id, ':', xmin, ctid), '' ORDER BY id)) FROM network_office"


def offices_over() -> Callable[[int], frozenset[int]]:
    """A function from an office's id to the ids of itself and of those that it lies in."""
    with connection.cursor() as cursor:
        cursor.execute(_EDITION)
        return partial(_over, cursor.fetchone()[0])


@lru_cache(4096)
def _over(_edition: str, pk: int) -> frozenset[int]:
    office = Office.objects.get(pk=pk)
    near = Office.objects.filter(geometry__bboverlaps=office.geometry, simulated=office.simulated)
    return frozenset(one.pk for one in near if office.lies_in(one))
