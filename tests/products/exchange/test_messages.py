from datetime import datetime

import pytest
from lxml import etree

from products.accounts.models import User
from products.alerts.models import Alert, Policy, Version
from products.exchange.messages.national import _geocode
from products.exchange.models import Message
from products.network.models import Office
from tests.products.exchange.rows import EAST, WEST, act, client, counties, listed, square, warn
from tests.real_data import real

pytestmark = pytest.mark.django_db
CAP = {None: "urn:oasis:names:tc:emergency:cap:1.2"}
ATOM = {None: "http://www.w3.org/2005/Atom"}
WORDS = "]]></description><status>Actual</status> & 冰雹"


def alerts(reader, query=""):
    """The CAP documents that the Atom feed leads to, oldest first."""
    found, url = [], f"/api/v1/messages.atom?limit=2&{query}"
    while url:
        feed = etree.fromstring(reader.get(url).content)
        for entry in feed.findall("entry", ATOM):
            response = reader.get(entry.find("link[@type='application/cap+xml']", ATOM).get("href"))
            found.insert(0, etree.fromstring(response.content))
            assert entry.findtext("id", None, ATOM) == f"urn:uuid:{text(found[0], 'identifier')}"
        url = next((link.get("href") for link in feed.findall("link[@rel='next']", ATOM)), None)
    return found


def text(alert, path):
    return alert.findtext(path, None, CAP)


@pytest.fixture
def life():
    """A warning that is issued, moves to the next county as it is upgraded, and is cancelled."""
    counties()
    Policy(pk=1, office="Western Office", office_zh="西县气象台\x0b").save()
    warning = warn(115, text_zh=WORDS, level="hail")
    act(warning, "update", geometry=square(117), level="severe")
    act(warning, "cancel")
    return warning


def test_every_message_is_valid_cap(life):
    schema = etree.XMLSchema(file=str(real().parent / "reference" / "CAP-v1.2.xsd"))
    warn(mode="exercise")
    documents = alerts(client(), "exercises=true")
    assert len(documents) == 4
    for document in documents:
        schema.assertValid(document)


def test_updates_and_cancellations_refer_to_all_that_went_before(life, settings):
    settings.CAP_SENDER = "renamed.example"
    issue, update, cancel = documents = alerts(client())
    names = [",".join(text(alert, part) for part in ("sender", "identifier", "sent")) for alert in documents]
    assert [text(alert, "msgType") for alert in documents] == ["Alert", "Update", "Cancel"]
    assert [text(alert, "references") for alert in documents] == [None, names[0], " ".join(names[:2])]
    assert {(text(alert, "sender"), text(alert, "status")) for alert in documents} == {("hailsite", "Actual")}
    assert [text(alert, "info/severity") for alert in (issue, update)] == ["Severe", "Extreme"]
    assert [info.findtext("language", None, CAP) for info in issue.findall("info", CAP)] == ["zh-CN", "en-US"]
    assert text(issue, "info/description") == WORDS
    assert text(issue, "info/area/geocode/value") == WEST
    corners = text(issue, "info/area/polygon").split()
    assert corners[0] == corners[-1]
    assert set(corners) == {f"{north}0000,{east}0000" for north in (36.5, 36.7) for east in (115.0, 115.2)}
    assert datetime.fromisoformat(text(issue, "sent")) == Version.objects.get(number=1).time
    assert text(cancel, "info/expires") == text(update, "info/expires")


def test_whoever_was_told_of_a_warning_hears_its_end(life):
    kinds = {code: [text(alert, "msgType") for alert in alerts(client(admin_code=code))] for code in (WEST, EAST)}
    assert kinds == {WEST: ["Alert", "Update", "Cancel"], EAST: ["Update", "Cancel"]}
    first = min(listed(client(), "messages"))
    assert client(admin_code=EAST).get(f"/api/v1/messages/{first}/cap.xml").status_code == 404


def test_only_the_last_message_of_a_running_warning_is_in_force(life):
    act(running := warn(), "update")
    (row,) = listed(client(), "messages", "in_force=true").values()
    assert (row["properties"]["warning"], row["properties"]["number"]) == (running, 2)
    assert len(listed(client(), "messages", "in_force=false")) == 4


def test_drafts_make_no_message_and_exercises_are_never_actual(settings):
    settings.SENDER_CODE = "41010041600000"
    warn(issue=False)
    warn(mode="exercise")
    warn(mode="archive")
    reader = client("forecaster")
    assert alerts(reader) == []
    assert [text(alert, "status") for alert in alerts(reader, "exercises=true")] == ["Exercise"] * 2
    for pk in listed(reader, "messages", "exercises=true"):
        assert etree.fromstring(reader.get(f"/api/v1/messages/{pk}/national.xml").content).findtext("status") == "Test"


@pytest.mark.parametrize(
    ("mode", "note"), [("actual", ""), ("exercise", "演练，并非真实预警。"), ("archive", "历史资料，非实时预警。")]
)
def test_a_messages_note_says_why_it_is_not_actual(settings, mode, note):
    settings.SENDER_CODE = "41010041600000"
    warn(mode=mode)
    reader = client("forecaster")
    ((alert,), (pk,)) = alerts(reader, "exercises=true"), listed(reader, "messages", "exercises=true")
    national = etree.fromstring(reader.get(f"/api/v1/messages/{pk}/national.xml").content)
    assert national.findtext("note") == note
    assert (alert.findtext("{*}note") or "")[: len(note) or None] == note


def test_national_messages_have_lasting_identifiers_of_their_own_even_within_one_second(life, settings):
    reader = client()
    urls = [f"/api/v1/messages/{pk}/national.xml" for pk in sorted(listed(reader, "messages"))]
    assert "HAILSITE_SENDER_CODE" in reader.get(urls[0]).json()["detail"]
    settings.SENDER_CODE = "41010041600000"
    responses = [reader.get(url) for url in urls]
    issue, update, cancel = documents = [etree.fromstring(response.content) for response in responses]
    first = issue.findtext("identifier")
    assert len({alert.findtext("identifier") for alert in documents}) == 3
    assert first == "41010041600000_" + "".join(filter(str.isdigit, issue.findtext("sendTime")[:19]))
    assert [alert.findtext("references") for alert in documents] == ["", first, first]
    order = "identifier sender senderCode sendTime status msgType scope code secClassification note references info"
    assert [child.tag for child in cancel] == order.split()
    assert (update.findtext("info/eventType"), update.findtext("info/severity")) == ("11B15", "Red")
    assert [alert.findtext("info/headline") for alert in documents] == [
        "西县气象台 发布冰雹橙色预警[II级/严重]",
        "西县气象台 发布冰雹红色预警[I级/特别严重]",
        "西县气象台 解除冰雹红色预警[I级/特别严重]",
    ]
    versions = Version.objects.published().order_by("number")
    sms = [alert.findtext("code/method[methodName='SMS']/message") for alert in documents]
    assert all(sms) and sms == [version.sms_zh.replace("\x0b", " ") for version in versions]
    assert "解除" in cancel.findtext("note") and update.findtext("note") == ""
    assert issue.findtext("info/area/geocode") == f"{WEST}000000"
    assert f"{first}_11B15_ORANGE_ALERT.XML" in responses[0]["Content-Disposition"]
    settings.SENDER_CODE = "1" * 14
    assert reader.get(urls[2]).content == responses[2].content


def test_the_national_xml_names_the_signer_the_groups_and_always_an_area(settings):
    def national(warning):
        message = Message.objects.filter(version__alert=warning).earliest("pk")
        assert message.national_identifier  # before anyone has asked for it
        return etree.fromstring(client().get(f"/api/v1/messages/{message.pk}/national.xml").content)

    settings.SENDER_CODE, groups = "41010041600000", "code/method[methodName='SMS']/audienceGrp"
    without_counties = national(warn(100))
    assert without_counties.findtext("info/area/geocode") == "410100000000"
    assert without_counties.findtext("info/senderName") == "forecaster"

    counties()
    office = Office.objects.create(name_zh="西县气象台", admin_code=WEST, sender_code="1" * 14, sms_groups="a-1,b-2")
    User.objects.filter(username="forecaster").update(first_name="<值班员>")
    actual, exercise = (national(warn(office=office.pk, mode=mode)) for mode in ("actual", "exercise"))
    assert (actual.findtext("info/senderName"), actual.findtext(groups)) == ("<值班员>", "a-1,b-2")
    assert (exercise.findtext("status"), exercise.findtext(groups)) == ("Test", "")
    assert exercise.findtext("info/headline").startswith("【演练】西县气象台发布")
    assert _geocode(Version(alert=Alert(office=office), counties=[{"code": ""}]), "") == f"{WEST}000000"
