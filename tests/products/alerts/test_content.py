import random

import pytest
import shapely

from products.alerts import shapes
from products.alerts.models import Alert, Policy
from radar.model.geometry import wgs84
from tests.products.alerts.weather import KM_PER_MIN, at, county, do, place


def test_the_polygon_follows_the_track_and_widens(live):
    live(0, "severe")
    live(6, "severe")
    polygon = Alert.objects.get().geometry
    # Seen at 4.3 km with a radius of 8.9 (150 km², and 2 km more); 62 minutes later it is at 49 km, with 24.4.
    start_km, end_km = 6 * KM_PER_MIN, 68 * KM_PER_MIN
    inside = [(start_km - 8.7, 80), (start_km, 88.7), (end_km + 24.1, 80), (end_km, 104.1), (end_km, 55.9)]
    outside = [(start_km - 9.3, 80), (start_km, 90), (end_km + 25.3, 80), (end_km, 105.3), (end_km, 54.7)]
    assert [polygon.contains(place(*point)) for point in inside + outside] == [True] * 5 + [False] * 5


def test_a_storm_of_unknown_motion_gets_a_circle_and_no_invented_arrival(live):
    county("1", "甲县", "", -20, 60, 10, 100)
    county("2", "乙县", "", 10, 60, 40, 100)
    live(0, "hail")
    version = Alert.objects.get().current
    assert all(version.geometry.contains(place(east_km, 80)) for east_km in (-28, 28))
    assert [item["arrival"] for item in version.counties] == ["2024-05-03T06:02:00Z", None]
    assert "motion is not yet known" in version.text


def test_any_storm_gives_a_valid_polygon_that_holds_its_whole_track():
    rng = random.Random(1)
    for _ in range(100):
        longitude, latitude = rng.uniform(73, 135), rng.uniform(-50, 54)
        speed_m_s, toward_deg, minutes = rng.choice([0, rng.uniform(0, 40)]), rng.uniform(0, 360), rng.randint(15, 150)
        storm = {
            "time": at(0).isoformat(),
            "longitude": longitude,
            "latitude": latitude,
            "radius_km": rng.uniform(5, 15),
        }
        polygon = shapes.sweep(storm | {"speed_m_s": speed_m_s, "toward_deg": toward_deg}, at(minutes))
        track = shapely.LineString(
            [(longitude, latitude), wgs84().fwd(longitude, latitude, toward_deg, speed_m_s * minutes * 60)[:2]]
        )
        shape = shapely.Polygon(polygon.coords[0])
        assert shape.is_valid and shape.exterior.is_ccw and polygon.num_points < 100 and shape.contains(track)


def test_counties_come_in_order_of_arrival_and_the_text_says_it_all(live):
    county("420103", "东县", "Dong", 40, 60, 90, 100)
    county("420102", "西县", "Xi", -20, 60, 40, 100)
    county("420101", "远县", "Yuan", -20, 150, 40, 190)
    Policy(pk=1, office="Wuhan Observatory", office_zh="武汉市气象台").save()
    live(0, "severe")
    live(6, "severe")
    version = do("issue").current
    # The front edge starts at 4.3 + 8.9 km and moves 0.72 + 0.25 km a minute: 40 km is reached in the 28th minute.
    assert [(item["code"], item["arrival"]) for item in version.counties] == [
        ("420102", "2024-05-03T06:08:00Z"),
        ("420103", "2024-05-03T06:34:00Z"),
    ]
    assert (version.headline_zh, version.area_zh) == ("武汉市气象台发布冰雹红色预警信号", "西县、东县")
    assert version.headline == "Red hail warning issued by Wuhan Observatory"
    for words in ("14时06分", "每小时约45公里", "偏东", "未来60分钟", "30毫米", "东县14时34分", "强核面积"):
        assert words in version.text_zh
    for words in ("14:06", "east at about 45 km/h", "60 minutes", "30 mm", "Dong 14:34", "Core area"):
        assert words in version.text


def test_without_boundaries_the_text_still_says_where(live):
    live(0, "hail")
    version = Alert.objects.get().current
    assert "30.72°N 115.00°E (80 km north of radar Z9001)" in version.text
    assert "北纬30.72°、东经115.00°（Z9001雷达偏北方向80公里）" in version.text_zh


def test_signals_and_lead_times_are_set_in_the_admin_pages(live, client_as):
    admin = client_as("admin")
    page = admin.get("/admin/alerts/policy/", follow=True)
    values = page.context["adminform"].form.initial | {"hail_signal": "yellow", "hail_lead_min": 30}
    assert admin.post(page.request["PATH_INFO"], values).status_code == 302
    live(0, "hail")
    version = Alert.objects.get().current
    assert (version.signal, version.expires) == ("yellow", at(32))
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
