import csv
import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from shapely.geometry import shape

from products.exchange.files import api, grids
from products.exchange.files.columns import flat
from products.exchange.layers import VECTOR_LAYERS
from products.storms.models import Track
from radar.judge.methods import METHODS
from tests.products.exchange.rows import EAST, act, client, listed, report, warn

pytestmark = pytest.mark.django_db


def fetch(reader, path):
    response = reader.get(f"/api/v1/export/{path}")
    assert response.status_code == 200, response.content
    return response.getvalue()


def run(*command):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def read_back(path):
    source = f"/vsizip/{path}" if path.suffix == ".zip" else path
    return json.loads(run("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", source))["features"]


def as_read(value, extension):
    """What is left of a value in a format without nulls in text, or without types."""
    if extension == "csv":
        text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
        return f"'{text}" if text.startswith("=") else text
    if extension == "zip" and isinstance(value, str):
        return value.encode()[:254].decode(errors="ignore") or None
    return pytest.approx(value) if isinstance(value, float) else value


def test_gdal_reads_every_layer_back_from_every_format(filled, tmp_path, monkeypatch):
    monkeypatch.setattr(api, "PAGE_ROWS", 2)
    lone = Track.objects.first()
    lone.pk, lone.geometry = None, lone.geometry.centroid
    lone.save()
    for layer in VECTOR_LAYERS:
        expected = list(listed(filled, layer, "exercises=true&mode=exercise").values())
        assert expected
        assert json.loads(fetch(filled, f"{layer}.geojson?exercises=true"))["features"] == expected
        for extension in ("csv", "gpkg", "zip"):
            path = tmp_path / f"{layer}.{extension}"
            path.write_bytes(fetch(filled, f"{path.name}?exercises=true"))
            names = {}
            if extension == "zip":
                key = zipfile.ZipFile(path).read("fields.txt").decode()
                names = {whole: short for short, whole in map(str.split, key.splitlines())}
            for feature, found in zip(expected, read_back(path), strict=True):
                wanted = flat(layer, feature)
                assert shape(found["geometry"]).hausdorff_distance(shape(feature["geometry"])) < 1e-7
                for name, value in wanted["properties"].items():
                    read = found["properties"][names.get(name, name)]
                    if extension == "gpkg" and name.endswith(("time", "_at")) and value:  # it keeps milliseconds
                        read, value = read[:19], value[:19]
                    assert read == as_read(value, extension), (path.name, name)


def test_csv_keeps_chinese_runs_no_formula_and_has_a_column_for_each_method(filled):
    for start in ("+", "-", "@", "\t=", "＝"):
        report(-1.5, place=f"{start}1+1")
    data = fetch(filled, "reports.csv")
    assert data.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    assert [(row["place"][0], row["longitude"]) for row in rows[:5]] == [("'", "-1.5")] * 5
    assert (rows[-1]["place"], rows[-1]["damage"][:3], rows[-2]["diameter_mm"]) == ("西县 “冰雹”, 大", "'=H", "")
    (cell, *_) = csv.DictReader(io.StringIO(fetch(filled, "cells.csv?level=severe").decode("utf-8-sig")))
    assert {cell[f"methods_{name}"] for name in METHODS} == {"yes", "no", "unknown"}
    assert (cell["time"], cell["simulated"]) == ("2024-06-01T08:06:00Z", "true")


def test_an_empty_selection_is_a_valid_file(tmp_path):
    for extension in ("geojson", "csv", "gpkg", "zip"):
        path = tmp_path / f"cells.{extension}"
        path.write_bytes(fetch(client(), path.name))
        assert read_back(path) == []
    assert fetch(client(), "cells.m3").split()[-2:] == [b"1", b"0"]


def test_too_many_rows_are_refused_rather_than_cut(monkeypatch):
    monkeypatch.setattr(api, "MOST_ROWS", 2)
    reader, _, _ = client(), report(115), report(115)
    assert reader.get("/api/v1/export/reports.gpkg").status_code == 200
    report(117)
    for extension in ("gpkg", "zip", "m3"):
        assert "at most 2 rows" in reader.get(f"/api/v1/export/reports.{extension}").json()["detail"]
    assert len(json.loads(fetch(reader, "reports.geojson"))["features"]) == 3
    assert "geojson, csv" in reader.get("/api/v1/export/reports.xls").json()["detail"]


def outlines(words, section):
    words, found = iter(words[words.index(f"{section}:") + 1 :]), {}
    for _ in range(int(next(words))):
        _width, points = next(words), [[float(next(words)) for _ in "xyz"][:2] for _ in range(int(next(words)))]
        label = next(words)
        assert len([next(words) for _ in range(3 * int(next(words)))]) == 3
        found[label] = np.array(points)
    assert not next(words)[0].isdigit()
    return found


def test_micaps_points_and_outlines_are_those_of_the_api(filled):
    words = fetch(filled, "cells.m3?value=posh").decode("gbk").split()
    cells = listed(filled, "cells")
    assert (
        " ".join(words[:14]) == f"diamond 3 SIMULATED_cells_posh_202406011606BJT 2024 06 01 16 0 0 0 0 0 1 {len(cells)}"
    )
    rows = [[pk, *cell["geometry"]["coordinates"], 9999, cell["properties"]["posh"]] for pk, cell in cells.items()]
    np.testing.assert_allclose(np.array(words[14:], float).reshape(-1, 5), rows, atol=1e-4)
    assert fetch(filled, "reports.m3").split()[18::5] == [b"9999", b"20"]  # and not the rejected one

    tracks = outlines(fetch(filled, "tracks.m14").decode().split(), "LINES")
    assert len(tracks) == Track.objects.count()
    for pk, track in listed(filled, "tracks").items():
        np.testing.assert_allclose(tracks[str(pk)], track["geometry"]["coordinates"], atol=1e-4)
    assert filled.get("/api/v1/export/cells.m3?value=level").status_code == 400


def test_only_actual_warnings_leave_as_files_unless_exercises_are_asked_for():
    running, exercise, ended = warn(115), warn(mode="exercise"), warn()
    warn(issue=False)
    act(ended, "cancel")
    reader = client("forecaster")
    for query, wanted in (("", {running, ended}), ("exercises=true", {running, ended, exercise})):
        assert {row["id"] for row in json.loads(fetch(reader, f"warnings.geojson?{query}"))["features"]} == wanted
        assert {
            row["id"] for row in reader.get(f"/ogc/collections/warnings/items?{query}").json()["features"]
        } == wanted
        drawn = outlines(fetch(reader, f"warnings.m14?{query}").decode().split(), "CLOSED_CONTOURS")
        assert {label: tuple(points.min(axis=0)) for label, points in drawn.items()} == {str(running): (115, 36.5)}


def test_geotiff_and_diamond_4_put_the_storm_where_its_cell_is(filled, tmp_path, monkeypatch):
    (cell, *_) = listed(filled, "cells", "level=severe").values()
    longitude, latitude = cell["geometry"]["coordinates"]
    path, query = tmp_path / "grid.tif", "site=Z0001&in_bbox=114.5,34.5,121,36&step_deg=0.02"
    path.write_bytes(fetch(filled, f"grids/composite.tif?{query}"))
    info = json.loads(run("gdalinfo", "-json", path))
    assert info["geoTransform"] == pytest.approx([114.5, 0.02, 0, 36, 0, -0.02])
    assert {"TIME": "2024-06-01T08:06:00Z", "UNIT": "dBZ", "SIMULATED": "true"}.items() <= info["metadata"][""].items()
    assert info["bands"][0]["noDataValue"] == -9999

    words = fetch(filled, f"grids/composite.m4?{query}").decode().split()
    assert words[:7] == ["diamond", "4", "SIMULATED_Z0001_composite_202406011606BJT", "2024", "06", "01", "16"]
    step, _, west, east, south, north, width, height = map(float, words[9:17])
    assert (west, east, south, north, width, height) == (114.51, 120.99, 34.51, 35.99, 325, 75)
    values = np.array(words[22:], float).reshape(75, 325)

    def both(x, y):
        in_tiff = float(run("gdallocationinfo", "-valonly", "-wgs84", path, x, y))
        return in_tiff, values[round((y - south) / step), round((x - west) / step)]

    assert both(longitude, latitude) == pytest.approx([cell["properties"]["max_dbz"]] * 2, abs=4)
    assert both(114.61, 34.61) == (-33, -33)  # no echo
    assert both(120.91, 35.01) == (-9999, 9999)  # out of range

    monkeypatch.setattr(grids, "MOST_TEXT_POINTS", 100)
    assert "at most 100 points" in filled.get(f"/api/v1/export/grids/swath.m4?{query}").json()["detail"]
    assert "no radar data" in filled.get("/api/v1/export/grids/vil.tif?time=2020-01-01T00:00Z").json()["detail"]
    assert client(admin_code=EAST).get(f"/api/v1/export/grids/vil.tif?{query}").json()["code"] == "area_limited"


def test_a_thread_that_has_written_a_geotiff_can_still_write_a_geopackage():
    raster = {"driver": "GTiff", "name": "/vsimem/a.tif", "srid": 4326, "width": 1, "height": 1, "nr_of_bands": 1}
    run(sys.executable, "-c", f"from django.contrib.gis.gdal import GDALRaster; GDALRaster({raster}); import pyogrio")
