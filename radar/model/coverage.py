"""What a scan could not see of a cell."""

from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds

# The fields of a cell that more echo aloft would raise.
COLUMN_FIELDS = ("max_dbz", "echo_top_km", "strong_top_km", "h45_km", "vil_kg_m2", "area_55_km2")


def out_of_range(cell: Cell, thresholds: Thresholds) -> bool:
    return cell.range_km > thresholds.number("hda.max_range_km")


def lower_bounds(cell: Cell, scan: Scan) -> tuple[str, ...]:
    """The fields whose true value may be higher: all of them where the highest tilt passes under −20 °C."""
    if cell.ceiling_km is not None and cell.ceiling_km < scan.environment.h20_km:
        return COLUMN_FIELDS
    return cell.lower_bounds


def top_unseen(cell: Cell, scan: Scan) -> bool:
    """Whether echo strong enough to matter may lie above the highest tilt."""
    return "h45_km" in lower_bounds(cell, scan)
