"""Locks on squares of the map, so that radars wait for each other only where they see the same storms."""

import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import TypeVar

from django.db import transaction

from products.common.database.locks import hold_all_for_transaction
from radar.storms.views import Location

T = TypeVar("T")
_SQUARE_DEG = 2


class _Wider(Exception):
    pass


class MapLocks:
    """The squares that some work needs."""

    def __init__(self, simulated: bool) -> None:
        self._name = "simulated ground" if simulated else "ground"
        self._squares: set[int] = set()

    def add(self, places: Iterable[Location], margin_km: float) -> bool:
        """Whether any square is new."""
        before = len(self._squares)
        for place in places:
            corners = place.shifted(-margin_km, -margin_km), place.shifted(margin_km, margin_km)
            sides = (
                range(math.floor(low / _SQUARE_DEG), math.floor(high / _SQUARE_DEG) + 1)
                for low, high in zip(*corners, strict=True)
            )
            self._squares.update(1000 * (column % (360 // _SQUARE_DEG)) + row + 500 for column, row in product(*sides))
        return len(self._squares) > before

    def need(self, places: Iterable[Location], margin_km: float) -> None:
        """Call it from the work before changing anything there."""
        if self.add(places, margin_km):
            raise _Wider

    def run(self, work: Callable[[], T]) -> T:
        """Work that needs more is undone, which frees its locks, and begins again. The locks last to the commit."""
        while True:
            try:
                with transaction.atomic():
                    hold_all_for_transaction(self._name, self._squares)
                    return work()
            except _Wider:
                continue
