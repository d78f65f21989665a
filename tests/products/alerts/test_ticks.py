"""Ticked counties and towns, and what a warning of two colours says to other systems."""

from lxml import etree

from products.alerts.facts.issuers import has_official_advice
from products.alerts.models import Alert, Version, Wording
from products.exchange.messages import cap
from products.exchange.models import Message
from tests.products.alerts.weather import do, forecaster_of, office, place, town

ROUTE = "/api/v1/warnings/"


def test_the_area_and_the_words_follow_the_ticks(offices, live):
    city = office("甲市气象台", "420102", "420103")
    near, beside, far, last = (
        town(*one) for one in (("近镇", 8, 80), ("旁镇", 20, 80), ("远镇", 110, 60), ("外镇", 110, 100))
    )
    live(0, "hail")
    live(6, "hail")
    alert, client = Alert.objects.get(office=city), forecaster_of(city)

    def post(path, status=200, **body):
        response = client.post(ROUTE + path, body, format="json", HTTP_ACCEPT_LANGUAGE="en")
        assert response.status_code == status, response.content
        return response.json().get("properties", response.json())

    shown = post("preview/", warning=alert.pk, places=True)
    assert [one["name"] for one in shown["towns"]] == ["近镇", "旁镇"]
    assert {one["name"]: one["county"] for one in shown["places"]["towns"]}["远镇"] == "420103"
    assert "code 9" in post("preview/", 400, warning=alert.pk, county_codes=["9"])["detail"]
    assert "at least one" in post("preview/", 400, warning=alert.pk, county_codes=[])["detail"]

    changes = {"county_codes": ["420102"], "town_codes": [near.code, far.code], "gale_force": 8}
    shown = post("preview/", warning=alert.pk, **changes)
    sent = post(f"{alert.pk}/issue/", revision=alert.revision, **changes)
    assert all(sent[name] == shown[name] for name in ("text_zh", "sms_zh", "parts", "gale_force"))
    assert "远镇" in sent["text_zh"] and "旁镇" not in sent["text_zh"] and "西县、东县（近镇、远镇）" in sent["sms_zh"]
    area = Version.objects.actual().get().parts
    assert [area.contains(one) for one in (near.point, far.point, place(110, 100))] == [True, True, False]
    assert post(f"{alert.pk}/update/", revision=sent["revision"], lightning=True)["towns"] == sent["towns"]

    whole = do(
        "update", alert, county_codes=["420102", "420103"], town_codes=[beside.code, far.code, last.code]
    ).current
    assert whole.parts.contains(place(60, 105)) and not whole.parts.contains(place(-25, 105))
    west = do("update", alert, county_codes=["420102"]).current
    assert (west.area_zh, [one["name"] for one in west.towns]) == ("西县", ["旁镇"]) and not west.parts.contains(
        far.point
    )
    lifting = post("preview/", warning=alert.pk, kind="cancel", reason="moved")
    assert lifting["sms_zh"] == "甲市气象台14时08分解除冰雹橙色预警信号：强对流云团已移出我市。"


def test_cap_gives_the_orange_counties_of_a_red_signal_their_own_colour(offices, live):
    city = office("甲市气象台", "420102", "420103")
    for minutes in (0, 6):
        live(minutes, ("severe", -28, 80), ("hail", 80, 80))
    version = do("issue", Alert.objects.get(office=city)).current
    infos = etree.fromstring(cap.alert(Message.objects.get(version=version))).findall("{*}info")
    found = [
        (one.findtext("{*}severity"), [code.text for code in one.findall(".//{*}geocode/{*}value")]) for one in infos
    ]
    assert found == [("Extreme", ["420102"])] * 2 + [("Severe", ["420103"])] * 2
    assert infos[2].findtext("{*}headline") == "冰雹橙色预警信号"
    assert [len(one.findall(".//{*}polygon")) for one in infos] == [1] * 4


def test_an_office_has_its_official_advice_once_both_signals_have_one(offices):
    Wording.objects.create(level="hail", advice_zh="甲。")
    Wording.objects.create(level="severe", office=offices["west"], advice_zh="乙。")
    assert [has_official_advice(one) for one in (offices["west"], offices["east"], None)] == [True, False, False]
