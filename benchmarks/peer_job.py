"""Run by the peers' own interpreter: prints the CPU seconds that pycwr and pyhail need, warm, for one file."""

import sys
import time
import warnings

import numpy as np
from pycwr.io import read_auto
from pyhail import mesh_ppi


def job(path: str, h0_km: float, h20_km: float) -> None:
    """One CAPPI and a composite on a 1 km grid, and MESH, all to 230 km."""
    radar = read_auto(path, station_lon=120.0, station_lat=30.0, station_alt=100.0)
    axis_m = np.arange(-230, 231) * 1000.0
    radar.add_product_CR_xy(axis_m, axis_m)
    radar.add_product_CAPPI_xy(axis_m, axis_m, h20_km * 1000)
    sweeps = radar.fields
    mesh_ppi.main(
        [sweep["dBZ"].values for sweep in sweeps],
        np.asarray(radar.scan_info["fixed_angle"].values, float),
        [sweep["azimuth"].values for sweep in sweeps],
        [sweep["range"].values for sweep in sweeps],
        100.0,
        [h0_km * 1000, h20_km * 1000],
        max_range=230,
        mesh_method="witt1998",
    )


def timed() -> float:
    started = time.process_time()
    job(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
    return time.process_time() - started


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(min(timed() for _ in range(3)))
