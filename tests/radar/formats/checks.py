"""What every Volume promises, and the damage that the property tests and the fuzzer do to files."""

import bz2
import gzip
import json
import math
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from radar.batch.sequence import Tracker
from radar.formats import is_bundle, members, read_volume, unpack
from radar.measure.measuring import measure
from radar.model.environment import Environment
from radar.text import InputError
from radar.thresholds import thresholds_for
from tests.radar.formats import files

_EXTREMES = (
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\x80",
    b"\0\0\xc0\x7f",
    b"\0\0\x80\x7f",
    b"\1\0",
)
WRAPPERS = {
    "bzip2": lambda data: bz2.compress(data, 1),
    "gzip": lambda data: gzip.compress(data, 1, mtime=0),
    "zip": lambda data: files.zipped({"a.bin": data}),
    "tar": lambda data: files.tarred({"a.bin": data}),
}


def assert_sound(volume):
    site = volume.site
    assert volume.sweeps and volume.time.utcoffset() == timedelta(0) and 0.2 <= volume.beamwidth_deg <= 5
    assert site.latitude is None or (abs(site.latitude) <= 90 and abs(site.longitude) <= 180)
    assert site.altitude_m is None or -400 < site.altitude_m < 7000
    assert all(a.elevation_deg + 0.1 < b.elevation_deg for a, b in pairwise(volume.sweeps))
    for sweep in volume.sweeps:
        assert -3 <= sweep.elevation_deg <= 89 and sweep.dbz.table[0] == -math.inf
        assert sweep.nyquist_m_s is None or 1 <= sweep.nyquist_m_s <= 200
        assert not sweep.dbz.table[sweep.dbz.codes.max()] > 100
        for field in sweep.moments.values():
            codes, table, azimuths = field.codes, field.table, field.azimuths_deg
            assert all(array.flags.c_contiguous and array.flags.writeable for array in (codes, table, azimuths))
            assert codes.dtype in (np.uint8, np.uint16) and table.dtype == azimuths.dtype == np.float32
            assert len(table) == 256**codes.itemsize and np.isnan(table[1])
            assert np.isfinite(table[2:]).all() and (np.diff(table[2:]) >= 0).all()
            assert len(azimuths) == codes.shape[0] >= 8 and codes.shape[1] >= 4
            assert azimuths[0] >= 0 and azimuths[-1] < 360 and (np.diff(azimuths) > 0).all()
            assert np.diff(azimuths, append=azimuths[0] + 360).max() <= 30.01
            assert 0.005 <= field.gate_km <= 5 and 0 < field.ranges_km[-1] <= 1050


def assert_analysable(volume):
    """Whatever a reader lets through must get through the compiled loops and come out as JSON."""
    site = replace(volume.site, latitude=30.0, longitude=110.0, altitude_m=volume.site.altitude_m or 100.0)
    thresholds = thresholds_for(site.band, {"quality.refuse_impossible": False})
    measurement, _ = measure(replace(volume, site=site), Environment(4.0, 7.0, "manual"), thresholds)
    json.dumps(Tracker().follow(("a",), measurement, thresholds).record(), allow_nan=False)


def assert_same(a, b):
    assert (a.site, a.time, a.complete) == (b.site, b.time, b.complete)
    assert_same_sweeps(a.sweeps, b.sweeps)


def assert_same_sweeps(these, those):
    for x, y in zip(these, those, strict=True):
        assert (x.elevation_deg, x.nyquist_m_s, set(x.moments)) == (y.elevation_deg, y.nyquist_m_s, set(y.moments))
        for name, field in x.moments.items():
            assert np.array_equal(field.codes, y.moments[name].codes)
            assert np.array_equal(field.azimuths_deg, y.moments[name].azimuths_deg)


def damage(data, random):
    """Overwrite, cut, drop or repeat bytes: mostly in headers, and at times in the same field of every record."""
    raw = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 4, 16))):
        if not raw:
            break
        at = random.randrange(min(len(raw), random.choice((128, 512, 2048, len(raw)))))
        patch = random.choice((random.choice(_EXTREMES), random.randbytes(random.choice((1, 2, 4)))))
        kind = random.randrange(10)
        if kind < 5:
            raw[at : at + len(patch)] = patch
        elif kind < 7:
            for place in range(at, len(raw), random.choice((2432, 3132, 4132, 4000, 256, 392))):
                raw[place : place + len(patch)] = patch
        elif kind == 7:
            del raw[random.randrange(len(raw)) :]
        elif kind == 8:
            del raw[at : at + random.choice((1, 64, 2432, 50_000))]
        else:
            raw += raw[at:]
    return bytes(raw)


def damaged_file(data, random):
    if random.random() < 0.7:
        return damage(data, random)
    for _ in range(random.choice((1, 1, 2))):
        data = random.choice(list(WRAPPERS.values()))(data)
    if random.random() < 0.3:
        data = random.choice((files.zipped, files.tarred))({"a": data, "b": data})
    return damage(data, random)


def outcome(data):
    """Put the bytes through every way in: "read" or "refused", and any other end is a fault."""
    try:
        if is_bundle(data):
            list(members(data, "a"))
            list(unpack(data, "a"))
        volume = read_volume(data, "a")
    except InputError as error:
        assert error.text.en and error.text.zh
        return "refused"
    assert_sound(volume)
    assert_analysable(volume)
    return "read"
