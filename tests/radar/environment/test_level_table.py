import pytest

from radar.environment import environment_of, read_sounding_file, read_soundings
from radar.text import InputError

LEVELS = [(1000, 100, 28), (850, 1500, 19), (700, 3100, 9), (500, 5800, -8), (400, 7500, -19), (300, 9600, -34)]


def table(header, convert=lambda *level: level, levels=LEVELS):
    return "\n".join([header, *(",".join(map(str, convert(*level))) for level in levels)]).encode()


@pytest.mark.parametrize(
    "data",
    [
        table("气压(hPa),高度(m),温度"),
        table("气压,位势高度,气温", levels=LEVELS[::-1]),
        table("气压,高度,温度", lambda hpa, m, c: (hpa, m / 10, c)),
        table("PRES,HGHT (km),TEMP (K)", lambda hpa, m, c: (hpa * 100, m / 1000, c + 273.15)),
        table("气压,高度,温度", levels=[*LEVELS, (600, 999999, 999999)]),
    ],
    ids=["stated", "top first", "decametres", "Pa, km and K", "missing marks"],
)
def test_units_are_stated_or_are_the_only_ones_that_fit(data):
    (sounding,) = read_soundings(data)
    heights = environment_of(sounding)
    assert (heights.h0_km, heights.h20_km) == pytest.approx((4.53, 7.64), abs=0.01)


@pytest.mark.parametrize(("header", "hour"), [("时间(北京时)", 0), ("time", 8), ("时间", None)])
def test_a_time_is_used_only_where_its_zone_is_known(header, hour):
    (sounding,), account = read_sounding_file(
        table(f"{header},气压,高度,温度", lambda *level: ("2024-05-03 08:00", *level))
    )
    assert (sounding.time and sounding.time.hour, "not used" in account[0].en) == (hour, hour is None)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (table("气压,高度(m),温度", lambda hpa, m, c: (hpa, m / 10, c)), "do not fit their pressures"),
        (table("气压,高度,温度", levels=[*LEVELS, (500, 5800, -12)]), "comes again"),
        (b"PRS GPH TEM DPT\n850 1500 19", "fewer values"),
        (b"a,b\n1,2", "not a sounding"),
    ],
    ids=range(4),
)
def test_a_table_that_cannot_be_trusted_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_soundings(data)


def test_a_stated_unit_of_pressure_must_fit_the_values():
    (spaced,), (plain,) = (
        read_soundings(table(f"{name},高度,温度", lambda *level: level)) for name in ("Pressure H Pa", "气压")
    )
    assert spaced.levels == plain.levels
    with pytest.raises(InputError, match="cannot be the air's pressures if they are in Pa"):
        read_soundings(table("气压(Pa),高度,温度", lambda *level: level))
