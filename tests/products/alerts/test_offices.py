"""Two counties side by side, each with an office, under a prefecture whose office only watches."""

import json

import pytest
from lxml import etree
from shapely.geometry import shape

from products.alerts.models import Alert, Version, Wording
from products.exchange.models import Message
from products.network.models import Office
from products.network.offices.table import import_offices
from products.watched.models import WatchedPlace
from products.watched.table import import_watched
from radar.text import InputError
from tests.products.alerts.weather import at, box, do, forecaster_of, radar, town


def polygon(*sides_km):
    return json.loads(box(*sides_km).geojson)


def test_each_office_gets_one_draft_for_its_part_of_all_its_storms(live, offices):
    town("西镇", 27, 80)
    town("东镇", 45, 80)
    for minutes in (0, 6):
        live(minutes, ("severe", 20, 80), ("hail", -20, 55), ("hail", 100, 105))
    west, east = (Alert.objects.get(office=offices[name]) for name in ("west", "east"))
    assert Alert.objects.count() == 2
    assert [[one["name"] for one in alert.current.counties + alert.current.towns] for alert in (west, east)] == [
        ["西县", "西镇"],
        ["东县", "东镇"],
    ]
    assert all((alert.geometry - alert.office.geometry).area < 0.01 * alert.geometry.area for alert in (west, east))
    assert (len(west.storms), len(east.storms), east.level) == (2, 2, "severe")


def test_a_storm_that_crosses_is_handed_from_one_office_to_the_next(live, offices):
    Office.objects.update(auto_issue=True)
    for minutes in range(0, 120, 6):
        live(minutes, ("severe" if minutes >= 30 else "hail", -20, 80))
        assert all(Alert.objects.filter(office=one, state="issued").count() <= 1 for one in offices.values())
    west, east = (
        Version.objects.actual().filter(alert__office=offices[name]).order_by("pk") for name in ("west", "east")
    )
    assert (west.first().kind, west.last().kind, west.values("alert").distinct().count()) == ("issue", "cancel", 1)
    assert "升级发布冰雹红色" in west.filter(level="severe").first().headline_zh
    assert east.first().time < at(50 / 0.72 - 30) < at(50 / 0.72) < west.last().time
    assert Alert.objects.get(office=offices["east"]).state == "issued"


def test_only_an_office_that_chose_it_issues_by_itself(live, offices):
    radar(auto_issue=True)
    Office.objects.filter(pk=offices["east"].pk).update(auto_issue=True)
    live(0, ("severe", 25, 80), ("severe", 0, -80))
    assert dict(Alert.objects.values_list("office__name_zh", "state")) == {
        "西县气象台": "draft",
        "东县气象台": "issued",
        None: "draft",  # outside every office, and still not missed
    }


def test_a_new_storm_is_not_hidden_by_the_dismissal_of_another(live, offices):
    live(0, ("hail", 90, 100))
    do("dismiss")
    live(6, ("hail", 90, 100))
    assert Alert.objects.get().state == "dismissed"
    live(12, ("hail", 90, 100), ("hail", 50, 60))
    assert list(Alert.objects.order_by("pk").values_list("state", flat=True)) == ["dismissed", "draft"]


@pytest.mark.parametrize("action", ["edit", "issue", "dismiss", "update", "cancel", "preview", "versions", "page"])
@pytest.mark.parametrize("who", ["west", "east", "city"])
def test_a_forecaster_acts_only_for_their_office_and_sees_only_drafts_at_or_below_it(live, offices, who, action):
    live(0, ("hail", -10, 80))
    alert = do("issue") if action in ("update", "cancel") else Alert.objects.get()
    client, route = forecaster_of(offices[who]), f"/api/v1/warnings/{alert.pk}/"
    if action in ("versions", "page"):
        answer = client.get(f"{route}versions/" if action == "versions" else f"/warnings/{alert.pk}/")
    elif action == "preview":
        answer = client.post("/api/v1/warnings/preview/", {"warning": alert.pk}, format="json")
    else:
        answer = client.post(f"{route}{action}/", {"revision": alert.revision}, format="json")
    hidden = who == "east" and not alert.issued_at
    assert answer.status_code == (404 if hidden else 200 if who == "west" or action in ("versions", "page") else 403)
    listed = client.get("/api/v1/warnings/").json()["features"]
    assert [one["properties"]["may_act"] for one in listed] == ([] if hidden else [who == "west"])


def test_what_a_forecaster_draws_is_cut_to_their_area_and_replaces_their_draft(live, offices):
    live(0, ("hail", -10, 80))
    client = forecaster_of(offices["west"])

    def draw(*sides_km, **more):
        return client.post("/api/v1/warnings/", {"geometry": polygon(*sides_km), "issue": True, **more}, format="json")

    assert "outside the area of Xi Office" in draw(50, 60, 90, 100).json()["detail"]
    assert draw(50, 60, 90, 100, office=offices["east"].pk).status_code == 403
    assert draw(-20, 60, 90, 100).json()["properties"]["area_zh"] == "西县"
    assert Alert.objects.get().state == "issued"
    second = draw(-20, 60, 0, 100)
    assert second.status_code == 409 and "one hail signal at a time" in second.json()["detail"]


def test_cap_and_the_national_xml_name_the_office(live, offices, client_as, settings):
    settings.SENDER_CODE = "99999999999999"
    live(0, ("hail", 25, 80))
    for alert in Alert.objects.order_by("office__admin_code"):
        do("issue", alert)
    client, (west, east) = client_as("exporter", token=True), Message.objects.order_by("pk")
    cap, national = (
        etree.fromstring(client.get(f"/api/v1/messages/{west.pk}/{name}.xml").content) for name in ("cap", "national")
    )
    assert [node.text for node in cap.iter("{*}senderName")] == ["西县气象台", "Xi Office"]
    assert (national.findtext("sender"), national.findtext("senderCode")) == ("西县气象台", "42010241600000")
    assert "东县气象台" in client.get(f"/api/v1/messages/{east.pk}/national.xml").json()["detail"]


def test_a_simulated_office_has_nothing_to_do_with_real_storms(live, offices):
    Office.objects.update(simulated=True)
    live(0, "hail")
    assert Alert.objects.get().office is None


def test_an_office_needs_loaded_boundaries_and_a_whole_sender_code(offices, client_as):
    values = {"name_zh": "南县气象台", "admin_code": "420102,999", "sender_code": "42"}
    errors = client_as("admin").post("/admin/network/office/add/", values).context["adminform"].form.errors
    assert ("999" in errors["admin_code"][0], "14 digits" in errors["sender_code"][0]) == (True, True)


def test_an_offices_wording_goes_before_that_of_all_offices_and_may_state_a_longer_period(live, offices):
    Wording.objects.create(level="hail", advice_zh="通用指南。", text_zh="通用：{signal}{area}{advice}")
    Wording.objects.create(
        level="hail", office=offices["west"], period_min=360, text_zh="{office}：{signal}{area}{period}{advice}"
    )
    for minutes in (0, 6):
        live(minutes, ("hail", 10, 80))
    west, east = (Alert.objects.get(office=offices[name]).current for name in ("west", "east"))
    assert west.text_zh == "西县气象台：冰雹橙色预警信号西县的部分地区6小时通用指南。"
    assert east.text_zh == "通用：冰雹橙色预警信号东县的部分地区通用指南。"
    assert (west.expires, east.expires, west.evidence["storms"][0]["minutes"]) == (at(368), at(368), 45)


@pytest.mark.parametrize(
    ("field", "template", "cause"),
    [
        ("text_zh", "{signal}{area}{大小}", "no field {大小}"),
        ("text_zh", "{signal}{area.__class__}", "no field"),
        ("text_zh", "{signal}{area", "brace"),
        ("text_zh", "{signal}{area}｛size｝", "full-width"),
        ("text", "{signal} somewhere", "must have the field {area}"),
        ("sms_zh", "{signal}{advice}", "70 characters"),
    ],
)
def test_a_broken_template_is_refused(client_as, field, template, cause):
    page = client_as("admin").post("/admin/alerts/wording/add/", {"level": "hail", field: template})
    assert cause in page.context["adminform"].form.errors[field][0]
    assert not Wording.objects.exists()


def test_a_wording_is_previewed_before_it_is_saved_and_is_saved_once(client_as):
    admin, values = client_as("admin"), {"level": "severe", "text_zh": "<i>{signal}</i>{area}{size}"}
    page = admin.post("/admin/alerts/wording/add/", values | {"_preview": "1"}).content.decode()
    assert "&lt;i&gt;冰雹红色预警信号&lt;/i&gt;甲县、乙县的部分地区最大冰雹可能有核桃大小" in page
    assert not Wording.objects.exists()
    assert [admin.post("/admin/alerts/wording/add/", values).status_code for _ in range(2)] == [302, 200]


def test_the_balance_comes_from_the_tables_and_decides_who_is_warned(live, offices):
    import_offices(
        "name,admin_code,预警倾向\n西县气象台,420102,only when likely\n东县气象台,420103,尽量不漏报\n".encode()
    )
    import_watched("name,longitude,latitude,balance\n果园,115,30.7,miss_nothing\n".encode())
    assert WatchedPlace.objects.get().spot.balance == "miss_nothing"
    with pytest.raises(InputError, match="not one of miss_nothing"):
        import_offices("name,admin_code,balance\n西县气象台,420102,soon\n".encode())
    growing = {"profile": ((1.5, 50), (3.0, 53), (4.5, 55), (6.0, 54), (8.0, 49), (10.0, 38))}
    for minutes in (0, 6):
        live(minutes, ("hail", -15, 80, growing), ("hail", 70, 80, growing))
    assert list(Alert.objects.values_list("office__name_zh", "current__evidence__level")) == [("东县气象台", "none")]


def test_separate_storms_are_separate_parts_in_the_api_and_in_cap(live, offices, client_as):
    for minutes in (0, 6):
        live(minutes, ("hail", 45, 55), ("hail", 95, 105))
    do("issue", Alert.objects.get(office=offices["east"]))
    client = client_as("exporter", token=True)
    (feature,) = client.get("/api/v1/warnings/").json()["features"]
    whole, parts = shape(feature["geometry"]), shape(feature["properties"]["parts"])
    assert (whole.geom_type, len(parts.geoms)) == ("Polygon", 2) and whole.area < 1.05 * parts.area
    assert 0.9 < feature["properties"]["chance"] <= 1
    cap = etree.fromstring(client.get(f"/api/v1/messages/{Message.objects.get().pk}/cap.xml").content)
    assert len(cap.find("{*}info").findall("{*}area/{*}polygon")) == 2


@pytest.mark.parametrize(("auto_issue", "named"), [(False, ["东县"]), (True, ["东县", "西县"])])
def test_a_county_that_hail_has_left_waits_out_the_quiet_time_only_if_it_was_told(live, offices, auto_issue, named):
    Office.objects.filter(pk=offices["city"].pk).update(gets_drafts=True, auto_issue=auto_issue)
    for minutes in range(0, 36, 6):
        live(minutes, ("hail", 22, 80))
    draft = Version.objects.filter(alert__office=offices["city"], kind="draft").latest("pk")
    assert [one["name"] for one in draft.counties] == named
