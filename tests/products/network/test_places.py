import io
import json

import openpyxl
import pytest
import shapely
from django.core.files.uploadedfile import SimpleUploadedFile

from products.network.boundaries.files import Options
from products.network.models import Place
from products.network.places.files import file_places
from products.network.places.geonames import geonames_places, present_name
from products.network.places.store import store_places
from radar.text import InputError

TOWNS = "县,乡镇名称,乡镇代码,经度,纬度\n宁晋县,凤凰镇,130528100,114.92,37°37′\n宁晋县,河渠镇,130528101,114.85,37.55\n"


@pytest.fixture
def load(db, tmp_path):
    def run(data, **options):
        (tmp_path / "file").write_bytes(data)
        return store_places(file_places(tmp_path / "file", Options())[0], **options)

    return run


def features(*items):
    listed = [{"type": "Feature", "properties": own, "geometry": shape.__geo_interface__} for own, shape in items]
    return json.dumps({"type": "FeatureCollection", "features": listed}, ensure_ascii=False).encode()


def workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "data", [TOWNS.encode("gbk"), TOWNS.encode("utf-16"), workbook(TOWNS)], ids=["gbk", "utf-16", "xlsx"]
)
def test_a_table_of_towns_loads_and_can_be_loaded_again(load, data):
    assert load(data) == load(data) == {"town": 2}
    town = Place.objects.get(code="130528100")
    assert (town.name, town.point.coords, Place.objects.count()) == (
        "凤凰镇",
        pytest.approx((114.92, 37.6167), abs=1e-4),
        2,
    )


def test_stations_are_told_by_their_columns_and_replacing_them_leaves_the_towns(load):
    load(TOWNS.encode())
    load("区站号,站名,纬度,经度\n53796,宁晋,37.63,114.88\n".encode())
    load("区站号,站名,纬度,经度\n53798,邢台,37.18,114.36\n".encode(), replace=True)
    assert sorted(Place.objects.values_list("kind", "code"))[:2] == [("station", "53798"), ("town", "130528100")]


def test_polygons_and_points_load_and_a_countys_code_joins_nothing(load):
    load(
        features(
            ({"name": "甲镇", "adcode": "130528"}, shapely.box(114, 37, 114.2, 37.2)),
            ({"name": "乙镇", "adcode": "130528"}, shapely.Point(114.5, 37.5)),
            ({"name": "岛乡", "adcode": "7"}, shapely.box(115, 37, 115.2, 37.2)),
            ({"name": "岛乡", "adcode": "7"}, shapely.box(115.3, 37, 115.31, 37.01)),
        )
    )
    found = {place.name: place for place in Place.objects.all()}
    assert {name: place.geometry.num_geom for name, place in found.items()} == {"甲镇": 1, "乙镇": 1, "岛乡": 2}
    assert found["岛乡"].point.coords == pytest.approx((115.1, 37.1), abs=0.02)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("名称,纬度,经度\n甲镇,114.9,37.6\n", "line 2"),
        ("名称,纬度,经度\n甲镇,,\n", "no position"),
        ("纬度,经度\n37,114\n", "no name"),
    ],
)
def test_a_bad_row_refuses_the_table(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text.encode())


def test_the_admin_pages_take_an_upload_and_name_what_is_wrong(client_as):
    def upload(text):
        values = {"file": SimpleUploadedFile("乡镇.csv", text.encode()), "datum": "gcj02"}
        return client_as("admin").post("/admin/network/place/add/", values, follow=True).content.decode()

    assert "no header line" in upload("a,b\n1,2\n")
    assert "Stored: township 2." in upload(TOWNS)
    assert 0.003 < 114.92 - Place.objects.get(name="凤凰镇").point.x < 0.008


def test_geonames_gives_todays_chinese_names_in_simplified_characters(db):
    names = {place.name_en: place.name for place in geonames_places()}
    assert len(names) > 9000 and names["Zhowagoin"] == "竹瓦根镇" and names["Shenyang"] == "沈阳"
    cities = ("Ürümqi", "Chengdu", "Shenzhen", "Hohhot")
    assert [names[city] for city in cities] == ["乌鲁木齐", "成都", "深圳", "呼和浩特"]


@pytest.mark.parametrize(
    ("aliases", "divisions", "name"),
    [
        (["叙府", "宜宾", "宜賓"], ["四川省", "宜宾市"], "宜宾"),
        (["叙府", "宜宾", "宜賓"], [], None),
        (["宁远", "伊宁", "伊宁市"], [], "伊宁"),
        (["樊城镇", "襄阳"], ["襄阳市"], "襄阳"),
        (["凤凰", "凤凰镇"], ["宁晋县"], "凤凰镇"),
        ([], ["宁晋县"], None),
    ],
)
def test_an_alias_is_chosen_by_the_boundaries_or_its_rank_and_never_guessed(aliases, divisions, name):
    assert present_name(aliases, divisions) == name
