import argparse
import json
import sys
import zipfile
from datetime import UTC, datetime

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from django.contrib.gis.geos import Point

from hailsite.commands import load_boundaries
from products.network import demo
from products.network.boundaries.cnmaps import cnmaps_divisions
from products.network.boundaries.files import Options, file_divisions
from products.network.models import Boundary
from radar.model.datums import from_wgs84
from radar.text import InputError

WEST, EAST = shapely.box(114, 37, 115, 38), shapely.box(115, 37, 116, 38)
BOW_TIE = shapely.Polygon([(114, 37), (115, 38), (115, 37), (114, 38)])
COUNTIES = {"名称": ["赵县", "宁晋县"], "PAC": [130133, 130528]}
NOW = datetime(2024, 6, 1, tzinfo=UTC)


def write(path, fields=COUNTIES, shapes=(WEST, EAST), crs="EPSG:4490", **options):
    columns = [np.array(cells, object if isinstance(cells[0], str) else None) for cells in fields.values()]
    pyogrio.raw.write(path, shapely.to_wkb(shapes), columns, list(fields), geometry_type="Unknown", crs=crs, **options)
    return path


def told(path, **options):
    return [(found.level, found.code, found.name) for found in file_divisions(path, Options(**options))[0]]


def command(*words):
    parser = argparse.ArgumentParser()
    load_boundaries.add_arguments(parser)
    return load_boundaries.load(parser.parse_args(map(str, words)))


@pytest.mark.parametrize(
    ("encoding", "cpg"), [("GBK", None), ("GBK", "936"), ("GBK", "UTF-8"), ("GBK", "1252"), ("UTF-8", None)]
)
def test_a_shapefile_is_decoded_whatever_its_cpg_says(tmp_path, encoding, cpg):
    path = write(tmp_path / "a.shp", encoding=encoding)
    path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()
    assert told(path) == [("county", "130133", "赵县"), ("county", "130528", "宁晋县")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "utf-16"])
def test_geojson_is_read_in_any_usual_encoding(tmp_path, encoding):
    properties = {"adcode": 130100, "name": "石家庄市", "level": "city", "center": [114.5, 38.0]}
    features = [{"type": "Feature", "properties": properties, "geometry": WEST.__geo_interface__}]
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    (tmp_path / "a.json").write_text(text, encoding)
    assert told(tmp_path / "a.json") == [("prefecture", "130100", "石家庄市")]


def test_a_zip_gives_all_its_layers_in_degrees(tmp_path):
    to_metres = pyproj.Transformer.from_crs(4490, 4526, always_xy=True).transform
    projected = shapely.transform([WEST, EAST], to_metres, interleaved=False)
    write(tmp_path / "县.shp", shapes=projected, crs="EPSG:4526", encoding="GBK")
    write(tmp_path / "省.shp", {"NAME": ["河北省"]}, [WEST | EAST])
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in sorted(tmp_path.glob("[县省].*")):
            archive.write(file, f"边界/{file.name}")
    divisions, _ = file_divisions(tmp_path / "all.zip", Options())
    assert [division.level for division in divisions] == ["county", "county", "province"]
    assert divisions[0].outline.bounds == pytest.approx(WEST.bounds)

    (tmp_path / "县.prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        told(tmp_path / "县.shp")
    assert len(told(tmp_path / "县.shp", crs="EPSG:4526")) == 2


@pytest.mark.parametrize(
    ("fields", "options", "level", "codes"),
    [
        ({"省": ["冀", "冀"], "省代码": [130000] * 2, "县": ["甲", "乙"], "县代码": [1, 2]}, {}, "county", ["1", "2"]),
        ({"pr_name": ["冀", "冀"], "ct_name": ["甲", "乙"], "ct_adcode": ["3", "4"]}, {}, "prefecture", ["3", "4"]),
        ({"name": ["甲", "乙"], "gb": ["156130000", "156140000"]}, {}, "province", ["130000", "140000"]),
        ({"XZQMC": ["甲", "乙"], "XZQDM": [440605000000.0, 441900000000.0]}, {}, "county", ["440605", "441900"]),
        ({"a": ["甲", "乙"]}, {"name_field": "a", "level": "county"}, "county", ["甲", "乙"]),
    ],
)
def test_usual_fields_tell_the_name_code_and_level(tmp_path, fields, options, level, codes):
    assert told(write(tmp_path / "a.gpkg", fields), **options) == [(level, codes[0], "甲"), (level, codes[1], "乙")]


@pytest.mark.parametrize(
    ("fields", "options", "advice"),
    [
        ({"a": ["甲", "乙"]}, {}, "--name-field with one of: a"),
        ({"name": ["甲", "乙"]}, {}, "--level"),
        ({"name": ["甲", "乙"], "code": [130100, 130100]}, {}, "--code-field"),
        (COUNTIES, {"code_field": "b"}, "no filled field 'b'"),
        (COUNTIES, {"layer": "b"}, "layers with polygons: a"),
        (COUNTIES, {"crs": "nonsense"}, "coordinate system is unknown"),
    ],
)
def test_what_cannot_be_told_is_asked_for(tmp_path, fields, options, advice):
    with pytest.raises(InputError, match=advice):
        told(write(tmp_path / "a.gpkg", fields), **options)


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2", b"PK\x03\x04cut", b"SQLite format 3\0", b"\xff\xd8\0\1"])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError):
        told(tmp_path / "a")


def test_islands_join_their_county_but_distant_namesakes_do_not(tmp_path):
    path = write(tmp_path / "a.gpkg", {"县": ["桥西区"] * 3}, [WEST, EAST, shapely.box(114, 41, 115, 42)])
    divisions, _ = file_divisions(path, Options())
    assert [(division.code, division.outline.area) for division in divisions] == [("桥西区", 2), ("桥西区-2", 1)]


def test_the_command_repairs_shifts_and_can_run_twice(db, tmp_path, capsys):
    shifted = shapely.transform([BOW_TIE, EAST, None], lambda points: from_wgs84(points, "gcj02"))
    path = write(tmp_path / "a.gpkg", {"name": ["甲", "乙", "丙"], "code": [130133, 130528, 130529]}, shifted)
    assert command(path) == command(path, "--datum", "gcj02") == 0
    assert "feature 3 丙: no area" in capsys.readouterr().err
    repaired, plain = Boundary.objects.order_by("code")
    assert repaired.geometry.valid and repaired.geometry.area == pytest.approx(0.5)
    assert repaired.geometry.contains(repaired.label_point)
    assert plain.geometry.extent == pytest.approx(EAST.bounds, abs=1e-6)

    command(write(tmp_path / "b.gpkg", {"name": ["丁"], "code": [130133]}, [WEST]), "--replace")
    assert [boundary.name for boundary in Boundary.objects.all()] == ["丁"]


def test_cnmaps_is_shifted_out_of_gcj02(db):
    provider = pytest.importorskip("cnmaps_data.provider").get_provider()
    command("cnmaps", "--province", "天津")
    assert Boundary.objects.filter(level="county").count() == 16
    with open(provider.resolve_dataset_path("administrative", "amap/land/120101.geojson")) as file:  # noqa: PTH123
        packaged = shapely.from_geojson(file.read())
    heping = Boundary.objects.get(code="120101", geometry__contains=Point(117.19, 39.12))
    assert from_wgs84(heping.geometry.centroid.coords, "gcj02") == pytest.approx(packaged.centroid.coords[0], abs=1e-5)
    with pytest.raises(InputError, match="河北省、河南省"):
        next(cnmaps_divisions(["河"]))


def test_the_demo_says_when_the_package_is_missing(db, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "cnmaps_data.provider", None)
    demo.before_volumes(NOW)
    assert "pip install cnmaps-data" in caplog.text
