"""The chance of hail as a layer. The hand-made storms start 80 km north of their radar, and move east."""

import numpy as np
import pytest
import shapely

from products.alerts.facts.weather import Weather
from products.alerts.models import Policy
from products.common.reality import Reality
from products.ingest.models import Volume
from products.maps import selection
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.raster import Box, Raster, paint
from radar.output.layers import LAYERS
from radar.simulator import supercell
from radar.storms.chance import any_of, forecast
from tests.products.alerts import weather
from tests.products.maps.helpers import place, rgba, tile_at, tile_path
from tests.volumes import ingest

pytestmark = pytest.mark.usefixtures("tasks_run")


def percent_at(east_km, north_km, minutes, lead_min=40, **chosen):
    x, y = weather.place(east_km, north_km).coords
    volumes = selection.volumes_at(weather.at(minutes), **chosen)
    choice = LayerChoice.of("chance", lead_min=lead_min).over(volumes)
    return paint(volumes, choice, Raster(Box(x, y, x + 1e-6, y + 1e-6), 1, 1), np.asarray).item()


def test_the_tile_the_readout_the_picture_and_the_export_agree(client_as):
    for minutes in (0, 6):
        ingest(minutes, storms=[supercell(40, 50)])
    client, asked = client_as("observer"), {"layer": "chance", "site": "Z0001", "lead": 20}
    cell = client.get("/map/page/frame/").json()["cells"][0]
    storm, calm, overhead = (cell["longitude"], cell["latitude"]), place(-60, -60), place(1, 1)

    def read(spot):
        reading = client.get("/map/page/point/", asked | {"lon": spot[0], "lat": spot[1]}).json()
        return reading["known"], reading["value"]

    def colour(spot):
        x, y = (int(number % 1 * 256) for number in tile_at(*spot, 12))
        return rgba(client.get(tile_path(*spot, 12), asked))[y, x].tolist()

    (_, likely), palette = read(storm), LAYERS["chance"].palette
    assert (likely > 90, read(calm), read(overhead)) == (True, (True, 0), (False, None))
    assert (colour(storm), colour(calm)[3]) == (palette.rgba(likely).tolist(), 0)
    drawn = rgba(client.get("/map/picture.png", asked | {"lon": storm[0], "lat": storm[1], "off": "cells,tracks"}))
    assert (drawn[60:800] == palette.rgba(likely)).all(axis=2).sum() > 300

    words = client.get("/api/v1/export/grids/chance.m4?lead=20&in_bbox=114,34,116,36").getvalue().decode().split()
    assert words[2] == "SIMULATED_mosaic_chance_20min_202406011606BJT"
    values = np.array(words[22:], float).reshape(200, 200)
    found = [values[int((y - 34) * 100), int((x - 114) * 100)] for x, y in (storm, calm, overhead)]
    assert found == pytest.approx([likely, 0, 9999], abs=4)
    for path in ("/api/v1/export/grids/chance.tif?lead=35", "/map/tiles/0/0/0.png?layer=chance&lead=35"):
        refusal = client.get(path, headers={"Accept-Language": "en"})
        assert (refusal.status_code, "one of 10, 20, 30, 40, 50, 60 minutes" in refusal.text) == (400, True)


def test_storms_add_up_for_the_lead_time_as_they_stood_then():
    for minutes in (0, 6, 12):
        weather.see(minutes, ("hail", 0, 72), ("hail", 0, 92))
    before = percent_at(28, 82, 12)
    weather.see(18)
    threats = Weather(Reality.ARCHIVE, weather.at(12)).threats(Policy.load().settings)
    spot = shapely.Point(weather.place(28, 82).coords)
    each = [forecast(one.forecast.outlook, weather.at(12), 40).reach(spot).chance for one in threats]
    assert (len(each), min(each) > 0.04) == (2, True)
    assert percent_at(28, 82, 12) == before == pytest.approx(100 * any_of(each), abs=2)
    assert np.isnan(percent_at(28, 82, 12, lead_min=10))  # these volumes have no fields, so no radar sees there


def test_simulated_and_real_storms_never_share_a_picture():
    weather.see(0, ("severe", 0, 80))
    weather.see(0, ("severe", 60, 80), site="Z9002", simulated=True)
    found = [percent_at(east_km, 80, 0, simulated=simulated) for simulated in (False, True) for east_km in (0, 60)]
    assert [value > 80 for value in found] == [True, False, False, True]


def test_a_neighbours_volume_changes_one_radars_tiles_and_their_version(client_as, monkeypatch):
    monkeypatch.setattr("products.maps.revisions._LONGEST_S", 10**10)
    client, path = client_as("observer"), tile_path(*weather.place(60, 80).coords, 9)
    asked = {"site": "Z9001", "time": weather.at(6).isoformat(), "layer": "chance"}

    def look():
        version = client.get("/map/page/frame/", asked | {"chance": 1}).json()["chance_version"]
        tile = client.get(path, asked | {"v": version})
        assert "immutable" in tile["Cache-Control"]
        return version, rgba(tile)[..., 3].any()

    weather.see(6)
    old, lit_before = look()
    weather.see(5, ("severe", 60, 80), site="Z9002")
    new, lit_after = look()
    assert (Volume.objects.count(), lit_before, lit_after, old != new) == (2, False, True, True)
    assert "immutable" not in client.get(path, asked | {"v": old})["Cache-Control"]
