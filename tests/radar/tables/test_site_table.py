from dataclasses import replace

import pytest

from radar.tables.sites import read_sites, resolve_site
from radar.text import InputError
from radar.volume import Site
from tests.real_data import real

HEADER = "code,name,latitude,longitude,altitude_m,band\n"
LISTED = Site("Z9999", "北山", 36.5, 112.25, 1200, "C")


def test_the_real_table_is_read_whole():
    sites = read_sites(real("sites.csv").read_bytes())
    assert len(sites) == 11
    assert sites[0] == Site("Z9240", "沈阳", 41.92, 123.65, 299, "S")


def test_an_office_table_in_chinese():
    text = "雷达一览表\r\n站名;经度;纬度;天线海拔（千米）;雷达型号;站号\r\n北山;112°15′E;36,5;1,2;CINRAD/CC;ｚ9999\r\n"
    assert read_sites(text.encode("gbk")) == [LISTED]


@pytest.mark.parametrize(("header", "cell"), [("altitude_ft", "1000"), ("海拔", "304.8米"), ("Height (m)", "304.8")])
def test_altitudes_come_out_in_metres_and_name_and_band_are_optional(header, cell):
    (site,) = read_sites(f"code,lat,lon,{header}\nZ9999,36,112,{cell}".encode())
    assert site == Site("Z9999", "", 36, 112, pytest.approx(304.8), None)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Z1,a,112,36,9,S", "line 2: latitude: '112'"),
        ("Z1,a,36,112,,S", "line 2: altitude_m has no value"),
        ("Z1,a,36,112,-999,S", "line 2: altitude_m: '-999' is outside"),
        ("Z1,a,0,0,9,S", "line 2: 0, 0"),
        ("Z1,a,36,112,9,K", "line 2: band: 'K'"),
        ("北山,a,36,112,9,S", "line 2: code: '北山'"),
        ("Z1,a,36,112,9,S\nZ1,a,37,112,9,S", "line 3: Z1 is listed twice"),
        ("", "no rows"),
    ],
)
def test_errors_name_the_line_and_the_value(rows, message):
    with pytest.raises(InputError, match=message):
        read_sites((HEADER + rows).encode())


def test_the_table_fills_what_the_header_lacks():
    assert resolve_site(Site("Z9999"), LISTED) == (LISTED, ())
    assert resolve_site(replace(LISTED, altitude_m=None), LISTED) == (LISTED, ())


def test_an_altitude_without_a_position_is_not_trusted():
    assert resolve_site(Site("Z9999", altitude_m=0), LISTED) == (LISTED, ())


def test_a_position_is_never_made_up():
    assert resolve_site(Site("Z9999", band="S"), None) == (Site("Z9999", band="S"), ())
    assert not resolve_site(Site("Z9999"), Site("Z9999", "北山"))[0].located


def test_the_header_stands_while_the_table_agrees():
    header = replace(LISTED, latitude=36.513, altitude_m=1234)
    assert resolve_site(header, LISTED) == (header, ())


@pytest.mark.parametrize(
    ("change", "words"), [({"latitude": 37.5}, "111 km"), ({"altitude_m": 35}, "35 m"), ({"band": "S"}, "S band")]
)
def test_in_a_conflict_the_table_wins_with_a_note(change, words):
    site, (note,) = resolve_site(replace(LISTED, **change), LISTED)
    assert site == LISTED
    assert words in note.en


@pytest.mark.parametrize(
    "text",
    [
        "站号,纬度,,,经度,,,海拔\n,度,分,秒,度,分,秒,\nZ9991,36,55,15,112,45,30,1200",
        "区站号,站号,纬度,经度,海拔\n53999,Z9991,365515,1124530,1200\n合计,1部",
        "站号,雷达站号,纬度,经度,海拔\n53999,Z9991,36-55-15,112.45.30,1.2\n注：海拔单位为千米",
        "站号,经纬度,海拔(m),塔高(m)\nZ9991,112°45′30″E 36°55′15″N,1200,30",
    ],
)
def test_office_layouts_give_the_same_radar(text):
    (site,) = read_sites(text.encode())
    assert (site.code, round(site.latitude, 4), round(site.longitude, 4)) == ("Z9991", 36.9208, 112.7583)
    assert site.altitude_m == 1200


@pytest.mark.parametrize(("model", "band"), [("CINRAD/SA-D", "S"), ("CC双偏振", "C"), ("YLD1-D X波段", "X")])
def test_the_band_is_told_from_the_model(model, band):
    assert read_sites(f"{HEADER}Z1,a,36,112,9,{model}".encode())[0].band == band


def test_a_point_beside_decimal_commas_is_not_taken_for_a_decimal_point():
    assert read_sites(b"code;latitude;longitude;altitude_m\nZ0001;35.125;115.375;1.250")[0].altitude_m == 1.25
    with pytest.raises(InputError, match="may mark thousands"):
        read_sites(b"code;latitude;longitude;altitude_m\nZ0001;35,12;115,37;1.250")
