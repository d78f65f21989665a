import contextlib
import io

import openpyxl
import pytest
from django.contrib.gis.geos import MultiPolygon, Polygon
from django.core.files.uploadedfile import SimpleUploadedFile

from hailsite.cli import main
from hailsite.stack import database
from products.network.models import Boundary, Office
from products.network.offices.table import import_offices
from radar.text import InputError

CODES = ("130528", "130529", "130530", "110105", "220104")
SENDER = "13052841600000"
FIELDS = ("name_zh", "name", "admin_code", "sender_code", "gets_drafts", "auto_issue")
NINGJIN = ("宁晋县气象台", "Ningjin Office", "130528", SENDER, False, True)
WHOLE = (
    f"name,name_en,admin_code,sender_code,gets_drafts,auto_issue\n宁晋县气象台,Ningjin Office,130528,{SENDER},no,yes"
)


@pytest.fixture(autouse=True)
def counties(db):
    """Squares of one degree, in a row from 110° E."""
    for west, code in enumerate(CODES, 110):
        square = Polygon.from_bbox((west, 37, west + 1, 38))
        Boundary.objects.create(code=code, level="county", geometry=MultiPolygon(square), label_point=square.centroid)


def stored():
    return list(Office.objects.order_by("pk").values_list(*FIELDS))


def load(text):
    import_offices(text.encode())
    return stored()


@pytest.mark.parametrize(
    "table",
    [
        WHOLE,
        f"序号,气象台名称,英文名称,行政区划代码,发布单位编码,接收自动草稿,自动发布\n"
        f"1,宁晋县气象台,Ningjin Office,130528,{SENDER},否,是",
        f"Name;Name (Chinese);Admin code;Sender code;Gets drafts;Automatic issue\n"
        f"Ningjin Office;宁晋县气象台;130528,0;'{SENDER};FALSE;TRUE",
        f"name_zh,name_en,admin_code,sender_code,gets_drafts,auto_issue\n"
        f"宁晋县气象台,Ningjin Office,130528.0,{SENDER}.0,0.0,1.0",
        f"名称,英文名,区划代码,单位编码,接收草稿,自动发布\n"
        f"宁晋县气象台,Ningjin Office,１３０５２８000000,{SENDER},无,√",
    ],
)
def test_every_setting_is_read_in_the_ways_that_people_write_it(table):
    assert load(table) == [NINGJIN]


def test_a_workbook_may_hold_the_codes_as_numbers():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "name_en", *FIELDS[2:]])
    book.active.append([*NINGJIN[:2], 130528, int(SENDER), False, True])
    book.save(data)
    import_offices(data.getvalue())
    assert stored() == [NINGJIN]


@pytest.mark.parametrize("codes", ['"130529,130528"', "130528、130529", "130528 130529.0", "130528/130529"])
def test_several_codes_make_one_area(codes):
    assert load(f"name,admin_code\n甲台,{codes}") == [("甲台", "", "130528,130529", "", True, False)]
    assert Office.objects.get().geometry.extent == (110, 37, 112, 38)


def test_a_latin_name_serves_both_languages_until_there_is_a_chinese_one():
    assert load("name,admin_code\nNorth,130528")[0][:2] == ("North", "North")
    assert load("name,admin_code\nNingjin,130528")[0][:2] == ("Ningjin", "Ningjin")
    assert load("name,admin_code\n宁晋县气象台,130528")[0][:2] == ("宁晋县气象台", "Ningjin")
    assert [row[:2] for row in load("name,admin_code\nNorth,130528")] == [("宁晋县气象台", "North")]


@pytest.mark.parametrize(
    ("again", "changes"),
    [
        (WHOLE, {}),
        ("name,admin_code\n宁晋县气象台,130528", {}),
        ("name,name_en,admin_code,sender_code,gets_drafts,auto_issue\n,,130528,,-,", {}),
        ("name,admin_code,auto_issue\n宁晋县气象台,,no", {"auto_issue": False}),
        ("name,admin_code\n宁晋气象台,130528", {"name_zh": "宁晋气象台"}),
        ("name,admin_code\n宁晋县气象台,130529", {"admin_code": "130529"}),
    ],
)
def test_loading_again_changes_only_what_is_stated(again, changes):
    load(WHOLE)
    pk = Office.objects.get().pk
    assert load(again) == [tuple((dict(zip(FIELDS, NINGJIN, strict=True)) | changes).values())]
    assert Office.objects.get(pk=pk).geometry.extent[0] == (111 if "admin_code" in changes else 110)


def test_an_office_keeps_its_row_when_it_hands_its_old_area_to_a_new_one():
    load("name,admin_code\n甲台,130528")
    rows = load("name,admin_code\n乙台,130528\n甲台,130529")
    assert [(row[0], row[2]) for row in rows] == [("甲台", "130529"), ("乙台", "130528")]


def test_distant_counties_may_share_a_name():
    load("name,admin_code\n朝阳区气象台,110105")
    load("name,admin_code\n朝阳区气象台,220104")
    assert [row[2] for row in load("name,admin_code\n朝阳区气象台,220104\n朝阳区气象台,110105")] == ["110105", "220104"]
    with pytest.raises(InputError, match=r"line 2: this could be any of.*110105.*220104"):
        load("name,admin_code,auto_issue\n朝阳区气象台,,yes")


def test_a_simulated_office_is_never_touched():
    demo = Office.objects.create(name_zh="宁晋县气象台", admin_code="130528", simulated=True)
    before = Office.objects.values().get()
    assert load(WHOLE)[1:] == [NINGJIN] and Office.objects.values().get(pk=demo.pk) == before


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("丙台,999999,,", "admin_code: no loaded boundary has the code '999999'"),
        ("丙台,130529,,", "the same office or area also stands in line 3"),
        ("乙台,130530,,", "the same office or area also stands in line 3"),
        ("宁晋县气象台,130528,,", "the same office or area also stands in line 2"),
        ("丙台,130528,,", "the same office or area also stands in line 2"),
        ("丙台,,,no", "a new office needs a name and an administrative code"),
        ("邢台市新河县气象台,,,", "a new office needs a name and an administrative code"),
        ("Xinhe County Office,,,", "a new office needs a name and an administrative code"),
        (",130530,,", "a new office needs a name and an administrative code"),
        ("丙台,130530,1.30528E+13,", "sender_code: '1.30528E+13' is not 14 digits"),
        ("丙台,130530,,maybe", "auto_issue: 'maybe' is neither yes nor no"),
        (f"{'台' * 61},130530,,", "is longer than 60 characters"),
    ],
)
def test_one_bad_row_refuses_all(row, cause):
    load(WHOLE)
    with pytest.raises(InputError) as error:
        load(f"name,admin_code,sender_code,auto_issue\n宁晋县气象台,130528,,no\n乙台,130529,,\n{row}")
    assert str(error.value).startswith("line 4: ") and cause in str(error.value) and "第 4 行" in error.value.text.zh
    assert stored() == [NINGJIN]


def test_it_asks_for_boundaries_and_for_rows():
    with pytest.raises(InputError, match="the table has no office"):
        load("name,admin_code\n")
    Boundary.objects.all().delete()
    with pytest.raises(InputError, match="line 2: admin_code: no boundaries are loaded"):
        load(WHOLE)


def test_the_command_and_an_admin_s_upload_take_the_same_table(client_as, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(database, "database", contextlib.nullcontext)
    (path := tmp_path / "offices.csv").write_bytes(WHOLE.encode("gbk"))
    assert main(["import", "offices", str(path)]) == 0 and capsys.readouterr().out == "1 offices stored\n"

    def upload(role):
        return client_as(role).post(
            "/api/v1/imports/offices/", {"file": SimpleUploadedFile("a.csv", path.read_bytes())}
        )

    assert [upload(role).status_code for role in ("feeder", "forecaster")] == [403, 403]
    answer = upload("admin").json()
    assert answer["stored"] == 1 and "1" in answer["account"][-1] and stored() == [NINGJIN]
    assert "/api/v1/imports/offices/" in client_as("admin").get("/upload/").text
