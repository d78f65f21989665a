"""Run by pySTEPS's own interpreter: extrapolates hail fields. It reads one .npz file, and writes another."""

import sys

import numpy as np
from pysteps import motion, nowcasts

_NO_ECHO_DBZ = 10.0
_STEP_MIN = 2
_NEIGHBOURHOOD_KM_PER_MIN = 1.0  # as pySTEPS advises, after Germann and Zawadzki (2004)


def swaths(dbz: np.ndarray, hail: np.ndarray, apart_min: float, leads_min: np.ndarray, pixel_km: float) -> np.ndarray:
    """By method and lead time: the ground that the moved field covers, and its largest neighbourhood probability."""
    velocity = motion.get_method("lucaskanade")(np.fmax(dbz, _NO_ECHO_DBZ))
    minutes = np.arange(_STEP_MIN, leads_min.max() + 1, _STEP_MIN)
    steps, field = (minutes / apart_min).tolist(), hail.astype(float)
    moved = nowcasts.get_method("extrapolation")(field, velocity, steps) >= 0.5
    slope = _NEIGHBOURHOOD_KM_PER_MIN * apart_min / pixel_km
    likely = np.nan_to_num(nowcasts.get_method("lagrangian_probability")(field, velocity, steps, 0.5, slope=slope))
    return np.array([[one[minutes <= lead].max(axis=0) for lead in leads_min] for one in (moved, likely)])


if __name__ == "__main__":
    given = np.load(sys.argv[1])
    cases = zip(given["dbz"], given["hail"], given["apart_min"], strict=True)
    np.savez(sys.argv[2], swaths=[swaths(*case, given["leads_min"], float(given["pixel_km"])) for case in cases])
