"""What a scan could not see of a cell."""

from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds

# The fields of a cell that more echo aloft would raise.
COLUMN_FIELDS = ("max_dbz", "echo_top_km", "strong_top_km", "h45_km", "vil_kg_m2", "area_55_km2")
_DERIVED = {
    "shi": ("posh", "mehs_mm"),
    "area_55_km2": ("summed_area_55_km2",),
    "vil_kg_m2": ("volume_km3",),
    "vil_density_g_m3": ("grid_vil_density_g_m3",),
}
# From here on, the echo of hail grows more slowly at X band than at S band. It ends about 9 dB short.
_X_BAND_READS_LOW_DBZ = 48.0


def out_of_range(cell: Cell, thresholds: Thresholds) -> bool:
    return cell.range_km > thresholds.number("hda.max_range_km")


def lower_bounds(cell: Cell, scan: Scan) -> tuple[str, ...]:
    """The values that may truly be higher: fields of the cell, and what is derived from them."""
    own, air = cell.lower_bounds, cell.air(scan.environment)
    found = list(own)
    if cell.ceiling_km is not None and cell.ceiling_km < air.h20_km:
        found = [*COLUMN_FIELDS, *own]
    # Where the top does not explain a bound on VIL, the base is hidden or the beam is weakened.
    if "max_dbz" in own or ("vil_kg_m2" in own and "strong_top_km" not in own):
        found += ["max_dbz", "vil_kg_m2"]
        if cell.peaks[0].height_km > air.h0_km:  # the hidden part reaches into the layer that the hail index sums
            found += ["shi"] if cell.h45_km is not None else ["h45_km"]
    if scan.site.band == "X" and cell.dbz_from(air.h0_km) >= _X_BAND_READS_LOW_DBZ:
        found += ["max_dbz", "vil_kg_m2", "area_55_km2", "shi"]
    if "h45_km" in found:
        found += ["max_dbz", "shi", "poh"]
    elif "max_dbz" in found:  # with the top unseen, the density is a ratio of two bounds, and so is no bound
        found.append("vil_density_g_m3")
    found += [name for source, names in _DERIVED.items() if source in found for name in names]
    return tuple(dict.fromkeys(found))


def top_unseen(cell: Cell, scan: Scan) -> bool:
    """Whether echo strong enough to matter may lie above the highest tilt."""
    return "h45_km" in lower_bounds(cell, scan)
