"""From storms to a radar file in one call."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from radar.simulator.sa_writer import write_sa
from radar.simulator.scanning import simulate
from radar.simulator.scene import SA_VCP21, SMALL, ScanPattern, Scene
from radar.simulator.standard_writer import write_standard
from radar.simulator.storms import SimulatedStorm
from radar.volume import Site


def volume_file(
    site: Site,
    time: datetime,
    storms: Iterable[SimulatedStorm] = (),
    *,
    scan: ScanPattern | None = None,
    marked: bool = True,
    **scene: Any,
) -> bytes:
    """An uncompressed file: the standard format for a site with a position, and SA for one without.

    Other keywords are fields of `Scene`. With `start`, the storms have moved and aged since that time.
    """
    write, usual = (write_standard, SMALL) if site.located else (write_sa, SA_VCP21)
    scan = scan or usual
    return write(simulate(Scene(tuple(storms), **scene), site, time, scan), scan, marked=marked)
