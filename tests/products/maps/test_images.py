from datetime import timedelta

import numpy as np
import pytest
from django.core.files.storage import default_storage
from scipy.ndimage import label

from products.ingest.models import Volume
from products.ingest.queueing import requeue
from products.maps import selection
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.grids import gridded
from products.storms.volumes.fields import open_archive
from radar.measure.grids.sampling import sample
from radar.model.geometry import lonlat_to_polar, to_xy
from radar.output.layers import LAYERS
from radar.simulator import DUAL_POL, hail_core, heavy_rain
from radar.text import InputError
from radar.volume import Site
from tests.products.maps.helpers import NEIGHBOUR, place, rgba, tile_path, tiles_around
from tests.volumes import SITE, START, ingest

pytestmark = pytest.mark.usefixtures("tasks_run")
GATE_KM = 0.5


def test_pixels_and_polygons_agree_within_one_gate_at_200_km(client_as):
    far_north = Site("Z0003", "Far north", 50.0, 125.0, 200.0, "S")  # where Mercator bends the most
    azimuths_deg = (0, 70, 135, 200, 290)
    volume = ingest(site=far_north, storms=[hail_core(*to_xy(azimuth, 200), 200) for azimuth in azimuths_deg])
    client, cores = client_as("observer"), volume.cores.all()
    assert len(cores) == len(azimuths_deg)
    for core in cores:
        image, longitudes, latitudes = tiles_around(client, *core.geometry.centroid.coords, 10, layer="cappi", min=55)
        lit = image[..., 3] > 0
        drawn = lonlat_to_polar(far_north, longitudes[lit], latitudes[lit])
        outline = lonlat_to_polar(far_north, *np.array(core.geometry.coords[0]).T)
        centre = to_xy(*lonlat_to_polar(far_north, *core.geometry.centroid.coords))
        assert np.hypot(*(np.mean(to_xy(*drawn), axis=1) - centre)) < GATE_KM
        assert (drawn[1].min(), drawn[1].max()) == pytest.approx((outline[1].min(), outline[1].max()), abs=GATE_KM)
        assert np.hypot(*centre) == pytest.approx(200, abs=GATE_KM)


def test_every_layer_has_each_gate_in_its_colour_and_place(client_as):
    volume, client = ingest(scan=DUAL_POL), client_as("exporter", token=True)
    archive = open_archive(volume)
    for name in LAYERS:
        image, longitudes, latitudes = tiles_around(
            client, *place(40, 50), 10, layer=name, site="Z0001", tilt=6.2, motion="12,0"
        )
        if name == "cappi_height" or LAYERS[name].derived or LAYERS[name].forecasts:
            assert image[..., 3].any(), name
            continue
        if LAYERS[name].height == "tilt" and name not in DUAL_POL.moments:
            assert not image.any()
            continue
        if LAYERS[name].height == "tilt":
            field, elevation_deg = archive.tilt(5, name), 6.0
        else:
            field, elevation_deg = archive.field(name.replace("swath", "mehs")), None
        polar = lonlat_to_polar(SITE, longitudes[::4, ::4], latitudes[::4, ::4])
        expected = LAYERS[name].palette.rgba(field.table[sample(field, *polar, elevation_deg)])
        lit = expected[..., 3] > 0
        assert lit.sum() > 100, name
        assert (image[::4, ::4] != expected).any(axis=2).sum() < 0.03 * lit.sum(), name  # those on a gate's edge


def test_a_cappi_at_the_height_of_minus_20_is_the_stored_one():
    volumes = [ingest()]
    stored, same, low = (
        gridded(volumes, layer, (115.2, 35.2, 115.7, 35.7)).values
        for layer in (
            "cappi",
            LayerChoice.of("cappi_height", height_km=6.9),
            LayerChoice.of("cappi_height", height_km=2),
        )
    )
    assert np.array_equal(stored, same, equal_nan=True)
    assert not np.array_equal(stored, low, equal_nan=True)


def test_the_mosaic_is_the_largest_of_each_radars_last_volume():
    ingest(-6, storms=[hail_core(-50, 0)])
    own, other = ingest(storms=[heavy_rain(40, 50)]), ingest(2, site=NEIGHBOUR, storms=[hail_core(-45, 50)])
    assert selection.volumes_at() == [own, other]
    assert selection.volumes_at(START + timedelta(minutes=16)) == [other]
    box = (111, 32, 120, 38)
    one, two, both = (gridded(volumes, "composite", box, 0.02) for volumes in ([own], [other], [own, other]))
    assert np.array_equal(both.values, np.fmax(one.values, two.values), equal_nan=True)
    assert both.values.shape == (300, 450)
    assert np.isnan(both.values[0, 0]) and both.values[150, 225] == -np.inf
    row, column = np.argwhere(both.values >= 60).mean(axis=0).round().astype(int)
    peak = both.raster.longitudes[column], both.raster.latitudes[row]
    assert peak == pytest.approx(place(-45, 50, NEIGHBOUR), abs=0.02)

    with pytest.raises(InputError, match="name the site"):
        gridded([own, other], "velocity")
    with pytest.raises(InputError, match="larger step"):
        gridded([own], "vil", step_deg=0.0001)
    real = ingest(3, site=Site("Z0004", "Real", 36.0, 115.0, 20.0, "S"), storms=[], marked=False)
    assert selection.volumes_at() == [real]


def test_the_swath_keeps_the_largest_size_along_the_path(client_as):
    volumes = [ingest(minutes) for minutes in (0, 25, 90)]  # too far apart to fill in between
    box = (115, 35, 116, 36)
    each = [gridded([volume], "mehs", box).values for volume in volumes]
    assert np.array_equal(gridded(volumes, "swath", box).values, np.fmax.reduce(each), equal_nan=True)

    query = {"since": "2024-06-01T08:00", "until": "2024-06-01T16:25:00+08:00", "bbox": "115,35,116,36", "width": 100}
    image = rgba(client_as("observer").get("/map/swath.png", query))
    assert np.array_equal(image, LAYERS["swath"].palette.rgba(np.fmax(*each[:2])))
    assert image[..., 3].any()


def test_only_a_tile_asked_for_by_its_present_version_is_kept(client_as):
    volume, client, path = ingest(), client_as("observer"), tile_path(*place(40, 50), 8)
    version = client.get("/map/page/frame/").json()["version"]
    assert "immutable" in client.get(path, {"v": version})["Cache-Control"]
    assert client.get(path)["Cache-Control"] == "private, no-cache"
    assert rgba(client.get(path.replace(".png", "@2x.png"))).shape == (512, 512, 4)
    requeue(Volume.objects.filter(pk=volume.pk))
    assert client.get("/map/page/frame/").json()["version"] != version
    assert "immutable" not in client.get(path, {"v": version})["Cache-Control"]


def test_coverage_tells_no_echo_from_unseen(client_as):
    ingest(storms=[])
    image, longitudes, latitudes = tiles_around(client_as("observer"), 115, 35, 7, layer="cappi", coverage=1)
    range_km = lonlat_to_polar(SITE, longitudes, latitudes)[1]
    assert image[(range_km > 30) & (range_km < 200), 3].all()
    assert (image[range_km < 15, 3] > 0).mean() == pytest.approx(1 / 8, abs=0.02)  # the cone of silence is hatched
    assert not image[range_km > 235, 3].any()


def test_a_lost_archive_leaves_a_gap_in_the_mosaic(client_as):
    lost, _ = ingest(), ingest(site=NEIGHBOUR, storms=[hail_core(-20, 50)])
    default_storage.delete(lost.archive.name)
    image, longitudes, _ = tiles_around(client_as("observer"), *place(55, 50), 8, min=55)
    assert longitudes[image[..., 3] > 0].min() > place(60, 50)[0]


def test_the_swath_of_a_fast_storm_has_no_gaps():
    volumes = [
        ingest(minutes, storms=[hail_core(20, 60, core_area_km2=12, motion_m_s=(25, 0))]) for minutes in (0, 6, 12)
    ]
    box = (115, 35.3, 115.7, 35.8)
    plain = np.fmax.reduce([gridded([volume], "mehs", box).values for volume in volumes])
    swath = gridded(volumes, "swath", box).values
    assert (label(plain >= 20)[1], label(swath >= 20)[1]) == (3, 1)
    assert np.nanmax(swath) == pytest.approx(np.nanmax(plain), abs=1)


def test_storm_relative_velocity_has_the_motion_taken_off(client_as):
    ingest()
    client = client_as("observer")

    def at(azimuth_deg, **query):
        spot = dict(zip(("lon", "lat"), place(*to_xy(azimuth_deg, 64)), strict=True))
        return client.get("/map/page/point/", {"site": "Z0001", "tilt": 0.5} | spot | query).json()["value"]

    for azimuth_deg in (36, 42):
        own_m_s = np.dot(to_xy(azimuth_deg, 1), (10, -5))
        relative_m_s = at(azimuth_deg, layer="storm_relative", motion="10,-5")
        assert relative_m_s == pytest.approx(at(azimuth_deg, layer="velocity") - own_m_s, abs=0.5)


def test_a_simulated_swath_stays_when_real_volumes_fall_in_its_period(client_as):
    ingest()
    ingest(3, site=NEIGHBOUR, storms=[], marked=False)
    query = {"since": "2024-06-01T07:00Z", "until": "2024-06-01T09:00Z", "bbox": "115,35,116,36"}
    client = client_as("observer")
    drawn = [rgba(client.get("/map/swath.png", query | own))[..., 3].any() for own in ({}, {"simulated": 1})]
    assert drawn == [False, True]


def test_weak_echo_is_far_in_colour_from_the_strongest():
    colours = LAYERS["composite"].palette.rgba(np.float32([0, 3, 65, 70, 75]))[:, :3].astype(int)
    assert np.abs(colours[:2, None] - colours[2:]).sum(axis=2).min() > 120
