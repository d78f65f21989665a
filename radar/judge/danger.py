"""The order of cells by danger. It decides only what is listed first, and no level or size."""

from collections.abc import Mapping
from typing import Any

_LEVELS = {"severe": 2, "hail": 1}
# The MEHS that a sign counts for, where the scan missed the storm's top.
_SPIKE_MM = 25.0
_CLASS_MM = {"large": 25.0, "giant": 50.0}
_LEAST_PEAK_DBZ, _MM_PER_DB = 50.0, 2.0  # so 60 dBZ counts for 20 mm, and 70 dBZ for 40 mm


def danger_mm(record: Mapping[str, Any]) -> float:
    """A cell's MEHS. Where that is unknown or a lower bound, what the low tilts show can count for more."""
    mehs_mm = record["mehs_mm"]
    if mehs_mm is not None and "mehs_mm" not in record["lower_bounds"]:
        return mehs_mm
    return max(
        mehs_mm or 0.0,
        _SPIKE_MM if record["signatures"]["spike_state"] == "present" else 0.0,
        _CLASS_MM.get(record.get("hail_class") or "", 0.0),
        _MM_PER_DB * (record["max_dbz"] - _LEAST_PEAK_DBZ),
    )


def danger(record: Mapping[str, Any]) -> tuple[int, float, float]:
    """Larger for a more dangerous cell. The keys are those of `hailsite analyze --json`."""
    return _LEVELS.get(record["level"], 0), danger_mm(record), record["max_dbz"]
