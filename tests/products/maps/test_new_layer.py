"""A layer is one row of the table. These tests add a row, and find the layer everywhere."""

from dataclasses import replace

import numpy as np
import pytest
from django.contrib.gis.gdal import GDALRaster
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from playwright.sync_api import expect

from products.ingest.models import Volume
from products.maps.drawing.grids import gridded
from products.storms.volumes.fields import open_archive
from radar.model.geometry import lonlat_to_polar
from radar.output.archive import pack
from radar.output.layers import LAYERS, Layer
from radar.output.palettes import Palette
from radar.text import Text
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE
from tests.products.maps.helpers import NEIGHBOUR, place, tiles_around
from tests.volumes import SITE, ingest

pytestmark = pytest.mark.usefixtures("tasks_run")

PARTICLES = Layer(
    "particles",
    Text("Kind of particle", "粒子类型"),
    Palette.of_classes(
        (Text("Rain", "雨"), "#00ff00"), (Text("Graupel", "霰"), "#ffff00"), (Text("Hail", "冰雹"), "#ff0000")
    ),
)
RAIN, HAIL = 1, 3
GREEN, RED = (0, 255, 0, 255), (255, 0, 0, 255)


def store_particles(volume, kind, blind_km=0, empty_km=0):
    """Gives a volume the field that measuring would: one class everywhere, beyond rings of unknown and of no echo."""
    archive = open_archive(volume)
    fields = {name: archive.field(name) for name in archive.field_names}
    like = fields["composite"]
    by_gate = np.select([like.ranges_km < blind_km, like.ranges_km < empty_km], [UNKNOWN_CODE, NO_ECHO_CODE], kind + 1)
    table = np.array([-np.inf, np.nan, *range(1, 255)], np.float32)
    fields["particles"] = replace(like, codes=np.tile(by_gate.astype(np.uint8), (len(like.codes), 1)), table=table)
    name = default_storage.save(volume.archive.name, ContentFile(pack(archive.volume(), fields)))
    Volume.objects.filter(pk=volume.pk).update(archive=name)


@pytest.fixture
def two_radars(monkeypatch):
    """They are 91 km apart and disagree: the western one sees rain, and the eastern one hail."""
    monkeypatch.setitem(LAYERS, PARTICLES.name, PARTICLES)
    store_particles(ingest(storms=[]), RAIN, blind_km=10, empty_km=20)
    store_particles(ingest(site=NEIGHBOUR, storms=[]), HAIL)


def test_the_nearest_radar_that_sees_decides_the_class_in_tiles_readout_and_export(two_radars, client_as, tmp_path):
    client = client_as("forecaster")
    image, longitudes, latitudes = tiles_around(client, *place(45, 0), 8, layer="particles", min=2)
    own_km, other_km = (lonlat_to_polar(site, longitudes, latitudes)[1] for site in (SITE, NEIGHBOUR))
    assert {*map(tuple, image[(own_km > 21) & (own_km < other_km - 1)])} == {GREEN}  # though hail has the larger number
    assert {*map(tuple, image[other_km < own_km - 1])} == {RED}
    assert {*map(tuple, image.reshape(-1, 4))} == {GREEN, RED, (0, 0, 0, 0)}  # no graupel between them

    (tmp_path / "grid.tif").write_bytes(client.get("/api/v1/export/grids/particles.tif").getvalue())
    raster = GDALRaster(tmp_path / "grid.tif")
    values = raster.bands[0].data()
    assert set(np.unique(values)) == {-9999, 0, RAIN, HAIL}
    assert raster.metadata["DEFAULT"]["CLASSES"] == "1 Rain; 2 Graupel; 3 Hail"
    for east_km, site, kind in ((5, "Z0002", HAIL), (15, "Z0001", None), (35, "Z0001", RAIN), (55, "Z0002", HAIL)):
        longitude, latitude = place(east_km, 0)
        reading = client.get("/map/page/point/", {"layer": "particles", "lon": longitude, "lat": latitude}).json()
        assert (reading["site"], reading["value"], reading["known"]) == (site, kind, True)
        row, column = int((raster.origin.y - latitude) / 0.01), int((longitude - raster.origin.x) / 0.01)
        assert values[row, column] == (kind or 0)


def test_a_volume_measured_before_the_layer_existed_is_unknown(monkeypatch):
    monkeypatch.setitem(LAYERS, PARTICLES.name, PARTICLES)
    assert np.isnan(gridded([ingest(storms=[])], "particles").values).all()


def test_a_row_that_accumulates_shows_the_largest_of_the_period(monkeypatch, client_as):
    row = replace(LAYERS["vil"], name="vil_swath", made_from="vil", accumulates=True)
    monkeypatch.setitem(LAYERS, row.name, row)
    ingest(0), ingest(30, storms=[])
    client, (longitude, latitude) = client_as("observer"), place(40, 50)
    now, period = (
        client.get("/map/page/point/", {"layer": name, "lon": longitude, "lat": latitude}).json()["value"]
        for name in ("vil", "vil_swath")
    )
    assert now is None and period > 30


@pytest.mark.parametrize(
    ("device", "label", "names"),
    [
        ({}, "Kind of particle", ["Rain", "Graupel", "Hail"]),
        ({"phone": True, "language": "zh-CN"}, "粒子类型", ["雨", "霰", "冰雹"]),
    ],
)
def test_the_page_offers_the_layer_and_names_its_classes(two_radars, page_as, device, label, names):
    page, (longitude, latitude) = page_as("forecaster", **device), place(35, 5)
    page.goto(f"/?lat={latitude}&lon={longitude}&zoom=8")
    expect(page.locator("#legend button").first).to_be_visible(timeout=30_000)
    page.select_option("#layer", label=label)
    expect(page.locator("#legend li")).to_have_text(names, timeout=30_000)
    expect(page.locator("#heading")).to_contain_text(label)
    expect(page.locator("#min")).to_be_hidden()
    page.locator("#map").click()
    expect(page.locator("#readout b")).to_have_text(names[0], timeout=30_000)
