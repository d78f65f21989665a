"""Model fields and terrain on the server, and the route that takes every kind of file."""

from datetime import timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from products.ingest.models import Volume
from products.ingest.queueing import requeue
from products.ingest.receiving import receive
from products.network.environment import terrain
from products.network.environment.forecasts import import_forecasts, remove_old_forecasts
from products.network.models import Forecast, Site, TerrainTile
from products.rehearsals.installation import InstalledSetting
from products.reports.models import Report
from products.sources import polling
from products.sources.models import Source
from products.storms.models import Cell
from radar.formats import read_volume
from tests.products.maps.helpers import place, rgba, tile_path
from tests.radar.environment.grids import model_files
from tests.stack import eventually
from tests.volumes import START, ingest, storm_file


def load(h0_km, **options):
    for name, data in model_files(h0_km, start="24 6 1 14", **options).items():
        import_forecasts(data, name)


def air_of(minutes):
    return Volume.objects.get(time=START + timedelta(minutes=minutes)).scan.environment


def post(client, kind, data, name="file", **fields):
    return client.post(f"/api/v1/imports/{kind}/", {"file": SimpleUploadedFile(name, data), **fields})


def test_a_new_run_serves_new_volumes_and_leaves_the_past(tasks_run, client_as):
    receive(*storm_file(0))
    load(4.4)
    receive(*storm_file(6))
    load(3.5)
    assert (air_of(0).source, air_of(6).source, air_of(6).h0_km) == ("assumed", "model", pytest.approx(4.4, abs=0.01))
    shown = client_as("forecaster").get("/api/v1/volumes/").json()["results"][0]["environment"]
    assert (shown["station"], shown["run"], Forecast.objects.get().field_count) == ("ECMWF", "2024-06-01T06:00:00Z", 14)
    Forecast.objects.update(updated_at=timezone.now() - timedelta(days=31))
    remove_old_forecasts()
    requeue(Volume.objects.all())
    assert (Forecast.objects.count(), air_of(6).h0_km) == (0, pytest.approx(4.4, abs=0.01))


def test_a_model_that_cannot_be_used_says_why_with_the_result(tasks_run):
    load(4, levels=(500,))
    (volume,) = receive(*storm_file(0))
    assert "ECMWF model was not used" in Volume.objects.get(pk=volume.pk).scan.notes[-1].en


def test_a_cell_keeps_its_own_isotherms_on_the_server_and_in_a_rehearsal(tasks_run, client_as):
    load(4.0, eastward=3.25)  # the isotherms rise by 0.5 km for each degree east
    data, name = storm_file(0)
    receive(data, name)
    stored = Cell.objects.order_by("pk").first()
    own_km = 4.0 + 0.5 * (stored.measurement.longitude - 115)
    assert abs(own_km - air_of(0).h0_km) > 0.1
    assert stored.record["h0_km"] == pytest.approx(own_km, abs=0.02)
    assert InstalledSetting().apply(read_volume(data, name))[1] == air_of(0)
    assert "rises" not in client_as("forecaster").get("/api/v1/volumes/").json()["results"][0]["environment"]


def test_a_polled_folder_of_model_files_is_loaded(db, tmp_path):
    for name, data in model_files().items():
        (tmp_path / name).write_bytes(data)
    source = Source.objects.create(name="model", content="models", address=str(tmp_path), quiet_s=1, interval_s=2)
    eventually(lambda: polling.poll(source.pk) or Forecast.objects.filter(field_count=14).exists())


def test_each_role_may_load_its_kinds_and_hears_how_the_file_was_read(client_as):
    feeder, admin = client_as("feeder", token=True), client_as("admin")
    answer = post(feeder, "model", model_files()["t500"]).json()
    assert answer["stored"] == 1 and "ECMWF" in answer["account"][0]
    table = b"code,latitude,longitude,altitude_m\nZ0009,%d,115,50\n"
    assert [post(client, "sites", table % 35).status_code for client in (feeder, admin)] == [403, 200]
    assert [post(admin, "sites", table % 36, **given).status_code for given in ({}, {"confirm": "true"})] == [400, 200]
    assert Site.objects.get().latitude == 36
    for kind in ("model", "sounding", "sites", "boundaries", "places", "terrain"):
        refused = post(admin, kind, b"\x00\x01junk")
        assert (refused.status_code, refused.json()["code"]) == (400, "invalid"), kind


def test_terrain_is_worked_out_once_hatches_the_map_and_spares_verification(tasks_run, client_as, monkeypatch):
    heights = np.zeros((1201, 1201), ">i2")
    heights[:, 60:70] = 4000  # a wall to the north-east of the radar, 5 km from it
    client = client_as("admin")
    for _ in range(2):
        assert post(client, "terrain", heights.tobytes(), "N35E115.hgt").json()["stored"] == 1
    calls, horizon_of = [], terrain.horizon_of
    monkeypatch.setattr(terrain, "horizon_of", lambda *given: calls.append(1) or horizon_of(*given))
    for minutes in (0, 6):
        ingest(minutes, storms=[])
    assert (TerrainTile.objects.count(), len(calls)) == (1, 1)

    behind, clear = place(60, 30), place(-60, 30)
    known = [client.get("/map/page/point/", {"lon": lon, "lat": lat}).json()["known"] for lon, lat in (behind, clear)]
    shades = [
        len(np.unique(rgba(client.get(tile_path(*spot, 12), {"coverage": 1}))[..., 3])) for spot in (behind, clear)
    ]
    assert (known, shades) == ([False, True], [2, 1])
    view = [
        client.get("/map/page/point/", {"layer": "hail_view", "lon": lon, "lat": lat}).json()["value"]
        for lon, lat in (behind, clear)
    ]
    assert view == [None, 1]

    for lon, lat in (behind, clear):
        body = {"time": START.isoformat(), "longitude": lon, "latitude": lat, "diameter_mm": 25}
        assert client.post("/api/v1/reports/", body, format="json").status_code == 201
    Report.objects.update(state="confirmed", simulated=True)
    period = {"since": "2024-06-01T00:00Z", "until": "2024-06-02T00:00Z", "simulated": "true"}
    sample = client.get("/api/v1/verification/", period).json()["sample"]
    assert (sample["hail_reports_without_cell"], sample["hail_reports_without_radar"]) == (1, 1)


def test_terrain_is_shaded_on_its_slopes_only(client_as):
    heights = np.zeros((1201, 1201), ">i2")
    heights[:, 500:700] = 1500 - 15 * np.abs(np.arange(200) - 100)  # a ridge from north to south along 115.5° E
    client = client_as("admin")
    post(client, "terrain", heights.tobytes(), "N35E115.hgt")
    west, east, plain = (
        rgba(client.get(tile_path(longitude, 35.5, 13).replace("tiles", "page/terrain")))[128, 128]
        for longitude in (115.46, 115.55, 115.2)
    )
    assert (west[0], east[0], plain[3]) == (255, 0, 0) and min(west[3], east[3]) > 40
