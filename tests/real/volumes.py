"""The real volumes, each read and measured once in a test process."""

from functools import cache
from typing import NamedTuple

from radar.batch.sequence import Tracker
from radar.batch.setting import Setting
from radar.environment import manual_environment
from radar.formats import join, read_path
from radar.measure.measuring import measure
from radar.model.measurements import Measurement
from radar.tables.sites import read_sites
from tests.real_data import real

# 0 °C and −20 °C, by a part of the path. The other volumes take assumed heights.
_HEIGHTS_KM = {
    "Z9240": (3.7, 6.7),
    "Z957": (5.3, 8.7),
    "2008-04-11": (4.15, 7.04),
    "lema": (4.16, 6.81),
    "tdal": (4.2, 7.0),
    "kdmx": (2.9, 5.6),
}


class Measured(NamedTuple):
    measurement: Measurement
    fields: dict
    kept: float  # share of the gates of 55 dBZ or more that cleaning left


def site_table():
    return read_sites(real("sites.csv").read_bytes())


def paths(pattern):
    found = tuple(sorted(real().glob(pattern)))
    assert found, pattern
    return found


def measured(pattern):
    """The one volume in the files that match."""
    return _measured(paths(pattern))


def analysed(*patterns):
    """The volumes, one a file, tracked and judged."""
    found = sorted(
        ((_measured((path,)).measurement, path) for pattern in patterns for path in paths(pattern)),
        key=lambda pair: pair[0].scan.time,
    )
    tracker = Tracker()
    return [tracker.follow((path.name,), one, Setting().thresholds(one.scan.site)) for one, path in found]


def read(files):
    """The volume in these files, placed, and its air."""
    name = str(files[0].relative_to(real()))
    heights = next((manual_environment(*km) for part, km in _HEIGHTS_KM.items() if part in name), None)
    return Setting(site_table(), heights).apply(join([read_path(path) for path in files]))


@cache
def _measured(files):
    volume, environment = read(files)
    measurement, fields = measure(volume, environment, Setting().thresholds(volume.site))
    before, after = (sum((sweep.dbz.values >= 55).sum() for sweep in one.sweeps) for one in (volume, fields.cleaned))
    return Measured(measurement, dict(fields), after / max(before, 1))
