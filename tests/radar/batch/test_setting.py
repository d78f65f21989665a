from datetime import timedelta

import pytest

from radar.batch.setting import Setting
from radar.environment import Level, Sounding
from radar.text import InputError
from radar.volume import Site, Volume
from tests.radar.made_cells import START

SITE = Site("Z9998", "", 30.0, 115.0, 100.0, "S")


def ascent(station, hours=None, latitude=None):
    levels = (Level(1000, 0.1, 26.0), Level(620, 4.0, 0.0), Level(420, 7.0, -20.0), Level(300, 9.5, -38.0))
    time = None if hours is None else START + timedelta(hours=hours)
    return Sounding(station, time, latitude, latitude and 115.0, levels)


@pytest.mark.parametrize(
    ("soundings", "station", "note"),
    [
        ([], None, ""),
        ([ascent("only")], "only", ""),
        ([ascent("far", 0, 32.0), ascent("near", -6, 30.5)], "near", ""),
        ([ascent("far", -48, 32.0), ascent("near", -48, 30.5)], "near", "the sounding is stale: 48 h from this volume"),
        ([ascent("only", 0, 35.0)], "only", "the sounding is 554 km from the radar"),
        ([ascent("one", -30), ascent("one", -6)], "one", ""),
        ([ascent("a", 0, 35.0), ascent("b", 0, 40.0)], None, "the sounding file has no usable station within 300 km"),
    ],
)
def test_the_sounding_that_was_given_is_used_and_any_doubt_is_noted(soundings, station, note):
    volume, air = Setting(soundings=soundings).apply(Volume(SITE, START, (), "test"))
    assert (air.station, air.source) == (station, "sounding" if station else "assumed")
    assert [text.en[: len(note)] for text in volume.notes] == ([note] if note else [])


@pytest.mark.parametrize(
    ("code", "sites", "message"),
    [
        ("Z9001", [], "Z9001 is not in the file; give --sites"),
        ("Z9001", [SITE], "nor in the site table"),
        (None, [SITE], "nor its code"),
    ],
)
def test_a_position_is_never_guessed(code, sites, message):
    with pytest.raises(InputError, match=message):
        Setting(sites).apply(Volume(Site(code), START, (), "test"))
