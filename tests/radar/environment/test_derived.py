import math
from dataclasses import replace

import numpy as np
import pytest

from radar.environment import Level, Sounding, environment_of, read_soundings
from radar.text import InputError
from tests.real_data import real


def ascent(*points):
    """From heights in km and temperatures."""
    return Sounding("X", None, None, None, tuple(Level(1013 * math.exp(-km / 8), km, t) for km, t in points))


@pytest.mark.parametrize(
    ("points", "heights_km"),
    [
        pytest.param([(0, 20), (3, 5), (6, -10), (9, -25)], (4, 8), id="plain"),
        pytest.param([(0, 4), (1, -2), (2, 5), (4, -5), (7, -20)], (3, 7), id="warm layer aloft"),
        pytest.param([(1.5, -4), (2, -2), (4, -10), (7, -25)], (1.5, 6), id="frozen ground"),
        pytest.param([(0.2, -30), (3, -35)], (0.2, 0.3), id="all colder than -20"),
        pytest.param([(0, 20), (3, 5), (6, -10), (7, 15), (8, -20), (9, -25)], (4, 8), id="lost minus sign"),
        pytest.param([(0, 20), (3, 5), (6, -10), (9, -25), (20, -60), (42, -10)], (4, 8), id="warm stratosphere"),
    ],
)
def test_isotherm_heights(points, heights_km):
    environment = environment_of(ascent(*points))
    assert (environment.h0_km, environment.h20_km) == heights_km


@pytest.mark.parametrize("points", [[], [(0, 20), (3, 5), (6, -10)], [(0, 20), (1, 15), (10, -45)]])
def test_a_sounding_that_does_not_show_the_isotherms_is_refused(points):
    with pytest.raises(InputError, match="does not reach −20 °C"):
        environment_of(ascent(*points))


def test_without_humidity_or_wind_the_rest_is_unknown():
    environment = environment_of(ascent((0, 20), (3, 5), (6, -10), (9, -25)))
    assert (environment.wet_bulb_zero_km, environment.cape_j_kg, environment.shear_0_6_m_s) == (None, None, None)


def test_cape_is_unknown_when_the_sounding_ends_below_the_parcels_top():
    (sounding,) = read_soundings(real("soundings/13052100.OUN").read_bytes())
    short = replace(sounding, levels=tuple(level for level in sounding.levels if level.height_km < 8))
    assert environment_of(short) == replace(environment_of(sounding), cape_j_kg=None)


@pytest.mark.parametrize(
    ("name", "station"),
    [("13052100.OUN", "OUN"), ("bmx_sounding_20080411_12Z.txt", None), ("06062808.000", "56964")],
)
def test_cape_wet_bulb_zero_and_shear_agree_with_metpy(name, station):
    from metpy import calc
    from metpy.units import units

    (sounding,) = [one for one in read_soundings(real(f"soundings/{name}").read_bytes()) if one.station == station]
    ours, table = environment_of(sounding), np.array([list(vars(level).values()) for level in sounding.levels], float)

    hpa, km, temperature, dew_point = table[np.isfinite(table[:, :4]).all(axis=1), :4].T
    air = (hpa * units.hPa, temperature * units.degC, dew_point * units.degC)
    # MetPy's own CAPE subtracts stable layers and looks only at reported levels, so take its parcel and sum here.
    parcel = calc.most_unstable_parcel(*air)[:3]
    path = np.geomspace(calc.lcl(*parcel)[0].m, 100, 200) * units.hPa
    rising = calc.moist_lapse(path, calc.lcl(*parcel)[1])
    thermal = table[np.isfinite(table[:, 2])]
    dry_where_missing = np.nan_to_num(thermal[:, 3], nan=-100) * units.degC
    around = calc.virtual_temperature_from_dewpoint(
        thermal[:, 0] * units.hPa, thermal[:, 2] * units.degC, dry_where_missing
    )
    excess = calc.virtual_temperature_from_dewpoint(path, rising, rising).m_as("K") - np.interp(
        -np.log(path.m), -np.log(thermal[:, 0]), around.m_as("K")
    )
    assert ours.cape_j_kg == pytest.approx(287.05 * np.trapezoid(excess.clip(0), -np.log(path.m)), rel=0.02)

    wet_bulb = calc.wet_bulb_temperature(*(values[km < 8] for values in air)).m
    top = np.flatnonzero(wet_bulb >= 0)[-1]
    assert ours.wet_bulb_zero_km == pytest.approx(np.interp(0, -wet_bulb[top:][:2], km[top:][:2]), abs=0.06)

    hpa, km, *_, direction, speed = table[np.isfinite(table[:, 5])].T
    wind = calc.wind_components(speed * units("m/s"), direction * units.deg)
    shear = calc.bulk_shear(hpa * units.hPa, *wind, height=km * units.km, depth=6 * units.km)
    assert ours.shear_0_6_m_s == pytest.approx(np.hypot(*shear).m, abs=0.3)
