import random
from contextlib import suppress
from datetime import UTC, datetime

import msgspec
import pytest

from radar.environment import Level, Sounding, environment_of, read_soundings
from radar.text import InputError
from tests.real_data import real

MICAPS = """diamond 5 2024年 5月 探空
2024 05 03 08 1
1234 112.5 36.25 1000 30
 900 9999 20 12 180 3   1000 9 9999 9999 9999 9999
 700 311 6 **** 250 10  700 9999 9999 -2 9999 9999
 500 571 -21 -40 270 25
"""
WYOMING = """<H2>54511 ZBAA Beijing Observations at 12Z 03 May 2024</H2>
   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT
    hPa     m      C      C      %    g/kg    deg   knot
 1000.0     40
  900.0   1000   20.0   12.0     60   9.80    180     10
  700.0   3110    6.0
  500.0   5710  -21.0                         270     50
   Station latitude: 39.93
   Station longitude: 116.28
"""
SPC = """%TITLE%
 ABC 240503/1200 36.25,112.5
%RAW%
 900.0, 1000.0, 20.0, 12.0, 180.0, 10.0
 700.0, 3110.0, 6.0, -9999.00, -9999.00, -9999.00
 500.0, 5710.0, -21.0, -9999.00, 270.0, 50.0
%END%
"""
NOON = datetime(2024, 5, 3, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("name", "station", "h0_km", "h20_km"),
    [
        ("06062808.000", "54511", 4.39, 7.72),
        ("06062808.000", "56964", 5.27, 8.74),
        ("bmx_sounding_20080411_12Z.txt", None, 4.15, 7.04),
        ("13052100.OUN", "OUN", 4.12, 6.97),
    ],
)
def test_real_soundings_give_their_isotherm_heights(name, station, h0_km, h20_km):
    (sounding,) = [one for one in read_soundings(real(f"soundings/{name}").read_bytes()) if one.station == station]
    environment = environment_of(sounding)
    assert (environment.h0_km, environment.h20_km) == pytest.approx((h0_km, h20_km), abs=0.01)
    assert (environment.source, environment.station, environment.time) == ("sounding", station, sounding.time)


def test_every_station_of_a_real_micaps_file_is_read_and_can_be_stored():
    soundings = read_soundings(real("soundings/06062808.000").read_bytes())
    assert len(soundings) == 331
    assert msgspec.json.decode(msgspec.json.encode(soundings), type=list[Sounding]) == soundings


def test_micaps_has_beijing_time_decametres_and_a_surface_without_a_height():
    (sounding,) = read_soundings(MICAPS.encode("gbk"))
    levels = (Level(900, 1, 20, 12, 180, 3), Level(700, 3.11, 6, -2, 250, 10), Level(500, 5.71, -21, -40, 270, 25))
    assert sounding == Sounding("01234", NOON.replace(hour=0), 36.25, 112.5, levels)


def test_a_miscoded_height_is_replaced_from_the_pressures():
    (sounding,) = read_soundings(MICAPS.replace("311", "511").encode())
    assert sounding.levels[1].height_km == pytest.approx(3.11, abs=0.03)


def test_wyoming_gaps_stay_in_their_columns_and_a_page_may_hold_several_ascents():
    first, second = read_soundings((WYOMING + WYOMING.replace("03 May", "04 May")).encode())
    levels = (Level(900, 1, 20, 12, 180, 5.14), Level(700, 3.11, 6), Level(500, 5.71, -21, None, 270, 25.72))
    assert first == Sounding("54511", NOON, 39.93, 116.28, levels)
    assert second.time == NOON.replace(day=4)


def test_wyoming_speeds_in_metres_a_second_are_not_taken_for_knots():
    assert read_soundings(WYOMING.replace("SKNT", "SPED").encode())[0].levels[0].wind_m_s == 10


def test_spc_gives_station_time_and_place():
    levels = (Level(900, 1, 20, 12, 180, 5.14), Level(700, 3.11, 6), Level(500, 5.71, -21, None, 270, 25.72))
    assert read_soundings(SPC.encode()) == [Sounding("ABC", NOON, 36.25, 112.5, levels)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code,name", "not a sounding"),
        (MICAPS.replace("diamond 5", "diamond 4"), "diamond 4"),
        (MICAPS[:-12], "cut short after 0 of its 1"),
        (MICAPS.replace("1000 30", "1000 5"), "line 3: station 1234 announces 5"),
        (MICAPS.replace("571", "7x5"), "line 6: '7x5'"),
        (MICAPS.replace("05 03", "15 03"), "not a date"),
        (WYOMING.replace("-21.0", "-2x.0"), "line 7: '-2x.0'"),
        (SPC.replace(", 180.0, 10.0", ""), "line 4"),
        ("%RAW%\n%END%", "no levels"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_soundings(text.encode())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [MICAPS, WYOMING, SPC], ids=["micaps", "wyoming", "spc"])
def test_damaged_files_give_ordered_heights_or_a_refusal(text):
    rng, environments = random.Random(1), []
    for _ in range(400):
        letters = list(text)
        for _ in range(3):
            letters[rng.randrange(len(letters))] = rng.choice(["", " ", "-", "9", "0", "\n", ".", "e9"])
        with suppress(InputError):
            environments += map(environment_of, read_soundings("".join(letters).encode()))
    assert environments
    assert all(one.h0_km < one.h20_km < 17 for one in environments)
