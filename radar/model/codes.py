"""The codes that cleaned reflectivity and the column products are stored in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, PolarField

FIRST_VALUE_CODE = 2
# What "no echo" counts as when interpolating towards it.
NO_ECHO_DBZ = -14.0


@dataclass(frozen=True)
class Coding:
    """254 values in one byte: value = (lowest + step · (code − 2)) ** power."""

    lowest: float
    step: float
    power: int = 1

    @cached_property
    def table(self) -> NDArray[np.float32]:
        table = (self.lowest + self.step * (np.arange(256) - FIRST_VALUE_CODE)) ** self.power
        table[[NO_ECHO_CODE, UNKNOWN_CODE]] = -np.inf, np.nan
        return table.astype(np.float32)

    def encode(self, values: ArrayLike) -> NDArray[np.uint8]:
        """The nearest code of each value; -inf is no echo and NaN unknown."""
        values = np.asarray(values)
        with np.errstate(invalid="ignore"):
            steps = np.floor((values ** (1 / self.power) - self.lowest) / self.step + 0.5)
        codes = np.clip(steps + FIRST_VALUE_CODE, FIRST_VALUE_CODE, 255)
        codes = np.where(np.isnan(values), UNKNOWN_CODE, np.where(values == -np.inf, NO_ECHO_CODE, codes))
        return codes.astype(np.uint8)


DBZ = Coding(-32.0, 0.5)  # as in CINRAD and NEXRAD files, which therefore need no recoding


def dbz_code(dbz: float) -> int:
    """The lowest code that is at least `dbz`."""
    return int(np.ceil((dbz - DBZ.lowest) / DBZ.step)) + FIRST_VALUE_CODE


def in_dbz_codes(field: PolarField) -> PolarField:
    """Any reflectivity field in the one coding that the compiled loops know. May share the field's memory."""
    if field.table is DBZ.table or np.array_equal(field.table, DBZ.table, equal_nan=True):
        codes = np.require(field.codes, np.uint8, ("C", "W"))
    else:
        codes = DBZ.encode(field.table).take(field.codes)
    return replace(field, codes=codes, table=DBZ.table)
