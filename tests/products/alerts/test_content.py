import random

import pytest
import shapely

from products.alerts.decisions import shapes
from products.alerts.models import Alert, Policy
from products.common.database.geometry import to_shapely
from products.network.boundaries.store import Division, store
from products.network.models import Boundary
from products.network.places.files import Named
from products.network.places.store import store_places
from radar.model.geometry import to_xy, wgs84
from radar.model.history import Motion
from radar.storms.chance import forecast
from radar.storms.outlook import Core, Outlook
from radar.storms.views import Location
from tests.products.alerts.weather import KM_PER_MIN, at, box, county, do, place, town


def test_the_polygon_follows_the_track_and_widens(live):
    live(0, "severe")
    live(6, "severe")
    polygon = Alert.objects.get().geometry
    start_km = 6 * KM_PER_MIN  # with a giant core, whose hail has a radius of 9 km, and a margin of 4 km
    inside = [(start_km, 80), (start_km + 3, 90), (start_km + 20, 92), (start_km + 20, 68), (start_km + 44, 80)]
    outside = [(start_km - 19, 80), (start_km, 100), (start_km + 20, 104), (start_km + 20, 56), (start_km + 69, 80)]
    assert [polygon.contains(place(*point)) for point in inside + outside] == [True] * 5 + [False] * 5


def test_a_storm_of_unknown_motion_gets_a_circle_and_no_invented_arrival(live):
    county("1", "甲县", "", -20, 60, 10, 100)
    county("2", "乙县", "", 10, 60, 40, 100)
    live(0, "hail")
    version = Alert.objects.get().current
    assert all(version.geometry.contains(place(east_km, 80)) for east_km in (-12, 12))
    assert [item["arrival"] for item in version.counties] == ["2024-05-03T06:00:00Z", None]
    assert "motion is not yet known" in version.text


def test_any_storm_gives_a_valid_polygon_that_holds_its_whole_track():
    rng = random.Random(1)
    for _ in range(40):
        longitude, latitude = rng.uniform(73, 135), rng.uniform(-50, 54)
        speed_m_s, toward_deg, minutes = rng.choice([0, rng.uniform(0, 40)]), rng.uniform(0, 360), rng.randint(15, 60)
        motion = Motion(*map(float, to_xy(toward_deg, speed_m_s)))
        cores = (Core(Location(longitude, latitude), 9.0), Core(Location(longitude + rng.uniform(0, 2), latitude), 0.2))
        way = forecast(Outlook(at(0), cores, motion, 0.0, 0.5), at(0), minutes).outline
        polygon = shapes.joined(shapes.parts_of(way))
        track = shapely.LineString(
            [(longitude, latitude), wgs84().fwd(longitude, latitude, toward_deg, speed_m_s * minutes * 60)[:2]]
        )
        corners = polygon.exterior
        assert polygon.is_valid and corners.is_ccw and len(corners.coords) < 100 and polygon.contains(track)


def test_counties_come_in_order_of_arrival_and_the_text_says_it_all(live):
    county("420103", "东县", "Dong", 40, 60, 90, 100)
    county("420102", "西县", "Xi", -20, 60, 40, 100)
    county("420101", "远县", "Yuan", -20, 150, 40, 190)
    for name, east_km in (("远镇", 44), ("近镇", 6), ("中镇", 30), ("外镇", -30)):
        town(name, east_km, 80)
    Policy(pk=1, office="Wuhan Observatory", office_zh="武汉市气象台").save()
    live(0, "severe")
    live(6, "severe")
    version = do("issue").current
    # The hail's front starts at 4.3 + 9 km and moves 0.72 km a minute, so 40 km is due at 06:43, give or take.
    assert [(item["code"], item["arrival"][11:16], item["arrival_latest"][11:16]) for item in version.counties] == [
        ("420102", "06:06", "06:58"),
        ("420103", "06:36", "07:06"),
    ]
    assert version.chance == version.counties[0]["chance"] > version.counties[1]["chance"] > version.towns[2]["chance"]
    assert [item["name"] for item in version.towns] == ["近镇", "中镇", "远镇"]
    assert (version.headline_zh, version.area_zh) == ("武汉市气象台发布冰雹红色预警信号", "西县、东县")
    assert version.headline == "Red hail warning issued by Wuhan Observatory"
    assert version.text_zh == (
        "武汉市气象台2024年5月3日14时08分发布冰雹红色预警信号：雷达监测到冰雹云，正以每小时约45公里的速度向偏东方向移动。"
        "预计未来2小时内，西县、东县的部分地区很可能出现强冰雹，并可能造成严重雹灾。"
        "可能受影响的乡镇依次为：近镇（即将或正在影响）；中镇（14时20分起）；远镇（14时30分起）。"
        f"最大冰雹可能有葡萄大小。防御指南：{version.advice_zh}"
    )
    assert version.sms_zh.split("：") == [
        "武汉市气象台14时08分发布冰雹红色预警信号",
        "西县、东县（近镇、中镇、远镇）2小时内很可能有葡萄大小的强冰雹，请立即躲避。",
    ]
    for words in ("14:08 Beijing time", "east at about 45 km/h", "2 hours", "size of grapes.", "Xi, Dong"):
        assert words in version.text
    assert version.evidence["raised_by"] == ["cappi_area"] and "dBZ" not in version.text + version.text_zh


def test_the_storms_panel_and_its_draft_give_the_same_times_and_size(live, client_as):
    county("1", "西县", "Xi", -20, 60, 40, 100)
    county("2", "东县", "Dong", 40, 60, 90, 100)
    town("中镇", 30, 85)
    for minutes in (0, 6, 12):
        live(minutes, "severe")
        live(minutes + 2, ("hail", 1, 81), site="Z9002")
    client, draft = client_as("forecaster"), Alert.objects.get().current
    (storm,) = client.get("/map/page/frame/").json()["storms"]
    way = client.get(f"/map/page/storms/{storm['id']}/").json()
    counties = [{key: one[key] for key in one.keys() - {"level", "part"}} for one in draft.counties]
    assert (way["counties"], way["towns"]) == (counties, draft.towns) and len(draft.towns) == 1
    assert (storm["size_low_mm"], storm["size_high_mm"]) == (draft.size_low_mm, draft.size_mm)


def test_every_county_is_named_namesakes_carry_their_prefecture_and_the_short_message_still_fits(live):
    for code, name, west_km in (("2101", "沈阳市", -10), ("2103", "鞍山市", 23)):
        Boundary.objects.filter(pk=county(code, name, "", west_km, 0, west_km + 33, 200).pk).update(level="prefecture")
    names = ["铁西区" if n in (3, 15) else f"第{n}满族自治县" for n in range(22)]
    for n, name in enumerate(names):
        county(str(n), name, "", 3 * n - 10, 70, 3 * n - 7, 90)
    live(0, "severe")
    version = do("issue", geometry=box(-9, 75, 55, 85)).current
    assert all(name in version.text_zh for name in (*names, "沈阳市铁西区", "鞍山市铁西区"))
    assert len(version.sms_zh) <= 70 and "等地" in version.sms_zh and version.sms_zh.endswith("躲避。")


def test_standing_drafts_gain_their_names_when_boundaries_and_places_are_loaded(live):
    live(0, "hail")
    live(6, "hail")
    do("edit", text="Mine.")
    store([Division("county", "1", "西县", shapely.MultiPolygon([to_shapely(box(-20, 60, 40, 100))]))])
    store_places([Named("town", "", "中镇", shapely.Point(place(20, 80).coords))])
    version = Alert.objects.get().current
    assert "西县" in version.text_zh and "中镇" in version.text_zh and version.text == "Mine."


def test_the_public_page_is_off_by_default_and_only_for_issued_actual_warnings(live, client, client_as):
    county("1", "<b>西县</b>", "", -20, 60, 40, 100)
    live(0, "hail")
    live(1, ("hail", 0, -80), simulated=True)
    actual, exercise = Alert.objects.order_by("pk")

    def status(alert):
        return client.get(f"/w/{alert.page_key}/").status_code

    Policy(pk=1, public_pages=True).save()
    assert status(actual) == 404
    do("issue", exercise)
    do("issue", actual)
    assert (status(actual), status(exercise), client.get(f"/w/{actual.current.identifier}/").status_code) == (
        200,
        404,
        404,
    )
    address = client_as("exporter", token=True).get(f"/api/v1/warnings/{actual.pk}/").json()["properties"]["page"]
    page = client.get(address).content.decode()
    assert "&lt;b&gt;西县" in page and "<b>" not in page and "<svg" in page
    Policy(pk=1).save()
    assert status(actual) == 404


def test_without_boundaries_the_text_still_says_where(live):
    live(0, "hail")
    version = Alert.objects.get().current
    # The centre of the outline, which its 200 members put half a kilometre from the storm.
    assert "30.72°N 114.99°E (80 km north of radar Z9001)" in version.text
    assert "北纬30.72°、东经114.99°（Z9001雷达偏北方向80公里）" in version.text_zh


def test_signals_and_lead_times_are_set_in_the_admin_pages(live, client_as):
    admin = client_as("admin")
    page = admin.get("/admin/alerts/policy/", follow=True)
    values = page.context["adminform"].form.initial | {"hail_signal": "yellow", "hail_lead_min": 30}
    assert admin.post(page.request["PATH_INFO"], values).status_code == 302
    live(0, "hail")
    version = Alert.objects.get().current
    assert (version.signal, version.evidence["storms"][0]["minutes"]) == ("yellow", 30)
    assert "黄色" in version.headline_zh


@pytest.mark.parametrize(
    ("ring", "cause"),
    [
        ([(115, 30), (116, 31), (116, 30), (115, 31)], "cross"),
        ([(30, 115), (31, 115), (31, 116)], "longitude, then latitude"),
        ([(115, 30), (116, 30), (116, 30), (115, 30)], "3 to 98"),
        ([], "3 to 98"),
        (list(shapely.Point(115, 30).buffer(1, 25).exterior.coords), "3 to 98"),
        ([(100, 30), (116, 30), (116, 31)], "10 degrees"),
        ([(115, 30), (115.001, 30), (115, 30.001)], "1 km²"),
    ],
)
def test_a_bad_polygon_is_refused_with_its_cause(ring, cause):
    with pytest.raises(ValueError, match=cause):
        shapes.drawn(ring)


def test_a_new_cell_is_taken_to_move_like_its_neighbours(live):
    live(0, ("none", 0, 150))
    live(6, ("none", 0, 150), "hail")
    storm = Alert.objects.get().current.evidence
    assert (storm["speed_m_s"], storm["toward_deg"]) == pytest.approx((12, 90), abs=0.2)
