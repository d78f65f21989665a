from datetime import UTC, datetime, timedelta

import pytest
from django.contrib.gis.geos import Point

from products.network.environment import heights
from products.network.environment.soundings import import_soundings
from products.network.models import HeightEntry, Site, Sounding
from radar.model.environment import Environment
from radar.text import InputError
from tests.real_data import real

NOON = datetime(2024, 6, 1, 12, tzinfo=UTC)


@pytest.fixture
def site(db):
    return Site.objects.create(code="Z9010", latitude=39.81, longitude=116.47, altitude_m=90, band="S")


def environment_for(*arguments):
    return heights.environment_for(*arguments)[0]


def launch(station, north_deg, hours, h0_km=4.0):
    place, time = Point(116.47, 39.81 + north_deg), NOON + timedelta(hours=hours)
    Sounding.objects.create(
        station=station, time=time, location=place, h0_km=h0_km, h20_km=h0_km + 3, cape_j_kg=1500, levels=[]
    )


def summary(environment):
    return environment.source, environment.h0_km


def test_each_source_of_heights_gives_way_to_a_better_one(site):
    assert environment_for(site, NOON).source == "assumed"
    site.monthly_heights.create(month=6, h0_km=3.1, h20_km=6.1)
    assert summary(environment_for(site, NOON)) == ("assumed", 3.1)
    launch("54511", 0.1, -12, 4.2)
    assert summary(environment_for(site, NOON)) == ("sounding", 4.2)
    given = Environment(4.4, 7.4, "manual")
    assert summary(environment_for(site, NOON, given)) == ("manual", 4.4)
    HeightEntry.objects.create(site=site, h0_km=4.6, h20_km=7.6, valid_from=NOON, valid_until=NOON + timedelta(hours=1))
    entered = environment_for(site, NOON, given)
    assert (*summary(entered), entered.cape_j_kg) == ("manual", 4.6, 1500)
    assert summary(environment_for(site, NOON - timedelta(minutes=1))) == ("sounding", 4.2)


def test_a_sounding_too_far_or_too_old_is_not_used(site):
    launch("far", 2.8, 0)
    launch("old", 0, -13.5)
    assert environment_for(site, NOON).source == "assumed"


def test_a_fresh_sounding_nearby_beats_a_stale_one_next_door(site):
    launch("stale", 0.05, -12, 3.0)
    launch("fresh", 1.0, 0, 4.0)
    assert environment_for(site, NOON).h0_km == 4.0


def test_a_micaps_file_serves_the_radars_near_its_stations_and_loads_twice_alike(site):
    data = real("soundings/06062808.000").read_bytes()
    stored = import_soundings(data).stored
    assert import_soundings(data).stored == stored == Sounding.objects.count()
    environment = environment_for(site, datetime(2006, 6, 28, 3, tzinfo=UTC))
    assert (environment.h0_km, environment.h20_km) == pytest.approx((4.39, 7.72), abs=0.02)


def test_a_sounding_with_no_time_or_place_asks_for_them(site):
    data = real("soundings/bmx_sounding_20080411_12Z.txt").read_bytes()
    with pytest.raises(InputError, match="--time"):
        import_soundings(data, site)
    with pytest.raises(InputError, match="--site"):
        import_soundings(data, time=NOON)
    import_soundings(data, site, NOON)
    assert environment_for(site, NOON).h0_km == pytest.approx(4.15, abs=0.02)
