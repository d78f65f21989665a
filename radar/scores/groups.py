"""The ways to break a score down. Each row falls in one group, so the groups' counts add up to the whole."""

from collections.abc import Mapping

import numpy as np

from radar.model.clock import BEIJING_OFFSET
from radar.scores.trials import Ints, Rows

BREAKDOWNS = ("site", "range", "month", "day", "size")
_BEIJING_S = BEIJING_OFFSET.seconds
_RANGES_KM = {"0-50 km": 0, "50-100 km": 50, "100-150 km": 100, "150-200 km": 150, "200+ km": 200}
_SIZES_MM = {"none": 0, "0-5 mm": 1e-9, "5-20 mm": 5, "20-50 mm": 20, "50+ mm": 50}  # as in GB/T 27957-2011


def groups(rows: Rows, by: str, site_codes: Mapping[int, str]) -> tuple[Ints, list[str]]:
    """Each row's group, and the groups' names. Months and days are Beijing's."""
    if by in ("range", "size"):
        values, classes = (rows.range_km, _RANGES_KM) if by == "range" else (rows.size_mm, _SIZES_MM)
        number = np.searchsorted(list(classes.values()), values, "right") - 1
        return np.where(np.isnan(values), len(classes), number), [*classes, "unknown"]
    keys, number = np.unique(rows.site if by == "site" else (rows.time_s + _BEIJING_S) // 86400, return_inverse=True)
    if by == "site":
        names = [site_codes.get(key, "unknown") for key in keys.tolist()]
    else:
        names = np.datetime_as_string(keys.astype("datetime64[D]"), "M" if by == "month" else "D").tolist()
    distinct, merged = np.unique(np.array(names, str), return_inverse=True)
    return merged[number], distinct.tolist()
