import pytest

from radar.text import InputError
from radar.thresholds.file import read_thresholds

EXPECTED = {"cappi_area.area_km2": 60.5, "cappi.interpolation": "dbz"}


@pytest.mark.parametrize(
    "text",
    [
        "name,value\ncappi_area.area_km2,60.5\ncappi.interpolation,dbz",
        "本站阈值\n值;名称;备注\n６０,５;cappi_area.area_km2;2024\ndbz;cappi.interpolation;",
        "sep=;\nname;value\ncappi_area.area_km2;60,5\ncappi.interpolation;dbz",
        '# ours\ncappi.interpolation = "dbz"\n[cappi_area]\narea_km2 = 60.5',
        '{"cappi_area": {"area_km2": 60.5}, "cappi.interpolation": "dbz"}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "gbk", "utf-16"])
def test_every_layout_gives_the_same_values(text, encoding):
    assert read_thresholds(text.encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,value\ncappi_area.area,60", r"line 2: no threshold.*cappi_area\.area_km2"),
        ("name,value\ncappi_area.area_km2,-5", "line 2: .*outside"),
        ("name,value\ncappi_area.area_km2,", "line 2: .*not a number"),
        ("name,value\ncappi_area.area_km2,60,5", "line 2: there are more cells"),
        ('{"cappi_area.area_km2": 60, "cappi_area.area_km2": 70}', "twice"),
        ('{"cappi_area.area_km2": null}', "not a number"),
        ("cappi_area.area_km2 = nan", "outside"),
        ("\ncappi_area.area_km2 = sixty", "line 2"),
        ("# nothing", "empty"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_thresholds(text.encode())
