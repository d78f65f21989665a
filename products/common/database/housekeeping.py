"""Changes that only concern how rows are stored, of which the change feed tells nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

_SET = "SELECT set_config('hailsite.housekeeping', %s, true)"


@contextmanager
def housekeeping() -> Iterator[None]:
    """One transaction."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(_SET, ["on"])
        yield
        cursor.execute(_SET, ["off"])
