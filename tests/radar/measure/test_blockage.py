import io

import numpy as np
import pytest
from PIL import Image, TiffImagePlugin

from radar.environment.terrain import horizon_of, read_tiles
from radar.measure.measuring import measure
from radar.model.horizon import blocked_share, parse_sectors
from radar.text import InputError
from radar.thresholds import thresholds_for
from tests.radar.painted import AIR, SITE, measured, painted, repainted, tower, value


def ridge(side=1201):
    """Heights of the degree square north-east of the radar: 2,000 m from 0.2° to 0.25° east of it."""
    heights = np.full((side, side), 100, np.int16)
    heights[:, side // 5 : side // 4] = 2000
    return heights


def geotiff(heights):
    tags, file, step = TiffImagePlugin.ImageFileDirectory_v2(), io.BytesIO(), 1 / (len(heights) - 1)
    tags[33550], tags[33922] = (step, step, 0.0), (0.0, 0.0, 0.0, 118.0, 32.0, 0.0)
    tags[34735] = (1, 1, 0, 2, 1024, 0, 1, 2, 1025, 0, 1, 2)
    Image.fromarray(heights.astype(np.float32)).save(file, "TIFF", tiffinfo=tags, compression="tiff_deflate")
    return file.getvalue()


def test_the_blocked_share_is_as_published():
    assert blocked_share([0.75, 1, 1.25, -5, 9], 1, 1) == pytest.approx([0.1955, 0.5, 0.8045, 0, 1], abs=1e-4)


@pytest.mark.parametrize("name", ["N31E118.hgt", "terrain.tif"])
def test_a_ridge_stands_at_its_angle_in_either_format(name):
    data = ridge().astype(">i2").tobytes() if name.endswith("hgt") else geotiff(ridge())
    angles_deg = horizon_of(SITE, [tile for tile, _ in read_tiles(data, name)]).centidegrees / 100
    assert angles_deg[160, -1] == pytest.approx(np.degrees(np.arctan(1.5 / 19.4)) - 0.065, abs=0.05)
    assert angles_deg[160, 30] < 0 and angles_deg[540, -1] < -1


def test_terrain_elsewhere_gives_no_horizon():
    assert horizon_of(SITE, [tile for tile, _ in read_tiles(ridge().astype(">i2").tobytes(), "N45E008.hgt")]) is None


@pytest.mark.parametrize(
    ("data", "name", "cause"),
    [
        (bytes(1000), "N31E118.hgt", "cut short"),
        (bytes(1000), "a.hgt", "only its name"),
        (b"II*\0junk", "a.tif", "damaged"),
        (b"x", "a", "not a terrain"),
    ],
)
def test_bad_terrain_is_refused_with_its_cause(data, name, cause):
    with pytest.raises(InputError, match=cause):
        list(read_tiles(data, name))


def test_a_small_share_is_made_up_for_and_a_large_one_is_unknown():
    volume = painted(lambda x, y, z: 30 - 0 * z)
    low = measured(volume, blockage__sectors="10-20:0.5; 350-5:1.5@40")[1].cleaned.sweeps[0].dbz
    assert [value(low, azimuth, 60) for azimuth in (15, 30)] == [33, 30]
    assert (value(low, 0, 30), np.isnan(value(low, 0, 60)), np.isnan(value(low, 355, 60))) == (30, True, True)


def test_a_blocked_beam_makes_no_weak_echo_region():
    volume = painted(tower(0.5, 60, 64))
    for tilt in (0, 1, 2):
        volume = repainted(volume, tilt, np.s_[:20], -np.inf)
    fooled, told = (measured(volume, **given)[0].cells[0] for given in ({}, {"blockage__sectors": "0-20:3"}))
    assert fooled.signatures.wer and not told.signatures.wer
    assert "vil_kg_m2" in measured(volume, blockage__sectors="340-20:3")[0].cells[0].lower_bounds


def test_hail_cannot_be_judged_behind_a_high_wall_or_over_the_radar():
    scan = measured(painted(tower(0, 60)), blockage__sectors="90-100:25")[0].scan
    assert scan.view_km[18] == (0, 0) and scan.view_km[0] == (pytest.approx(18, abs=2), pytest.approx(149, abs=2))


@pytest.mark.parametrize("text", ["north", "10-10:2", "10-400:2", "10-20:95", "1.2.3-5:1"])
def test_a_bad_sector_is_refused(text):
    with pytest.raises(InputError, match="is not a sector"):
        parse_sectors(text)


def test_an_entered_bias_is_taken_off_and_recorded():
    volume = painted(tower(0, 60))
    plain, told = (measure(volume, AIR, thresholds_for("S", {"bias.dbz_db": db}))[0] for db in (0, 2))
    assert told.cells[0].max_dbz == pytest.approx(plain.cells[0].max_dbz - 2, abs=0.1)
    assert (told.scan.dbz_bias_db, told.scan.sweeps) == (2, plain.scan.sweeps)
