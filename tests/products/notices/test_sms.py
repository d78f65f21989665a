import json
import re

import pytest

from products.common.reality import Reality
from products.exchange.models import Delivery
from products.notices import short
from products.notices.events import Event
from products.notices.models import Recipient
from products.notices.recipients import recipient_at
from products.notices.services.sms import aliyun_authorization, tencent_authorization
from products.notices.warnings import tell_of_warnings
from products.watched.models import WatchedPlace
from products.watched.table import import_watched
from radar.text import InputError
from tests.products.exchange.receiver import Receiver
from tests.products.exchange.rows import act, counties, warn
from tests.products.notices.queueing import queue, turns
from tests.products.notices.stand_ins import SECRET, SIGNATURE, Carrier
from tests.real_data import ROOT

ADD = "/admin/notices/recipient/add/?kind="
PHONE, OTHER = "13800138000", "13900139000"
KINDS = ["mas", "aliyun", "tencent"]


@pytest.fixture
def carrier(db, clock, settings):
    clock(0)
    settings.LINK_URL = settings.PUBLIC_URL = "https://hail.example.cn"
    with Carrier() as running:
        yield running


def form_of(carrier, client, kind):
    """As an admin fills it in, who registers the templates that the page shows."""
    own = {"name": "果园", "events": ["warning", "threat"], "unopened_min": 5, "active": "on", "exercises": "on"}
    own |= {"to": PHONE, "secret": SECRET, "signature": SIGNATURE, "endpoint": carrier.url}
    if kind == "mas":
        return own | {"ec_name": "甲县气象局", "ap_id": "hail", "sign": "AbCd"}
    page = client.get(ADD + kind, headers={"Accept-Language": "en"}).text
    texts = re.findall(r"Register this text: ([^<]+)", page)
    for number, (name, text) in enumerate(zip(short.TEMPLATES, texts, strict=True)):
        own[name] = f"SMS_{number}" if kind == "aliyun" else str(number)
        carrier.templates[own[name]] = text
    return own | {"key_id": "testid", "app_id": "1400000000"}


def add(carrier, client_as, kind, **fields):
    client = client_as("admin")
    response = client.post(ADD + kind, form_of(carrier, client, kind) | fields)
    assert response.status_code == 302, response.context["adminform"].errors
    return Recipient.objects.latest("pk")


def heard(carrier, clock, count, phone=PHONE):
    for minute in range(1, count + 1):
        clock(minute)
        turns()
    return [text.removeprefix(f"【{SIGNATURE}】") for number, text in carrier.phones if number == phone]


def test_aliyuns_signature_is_that_of_its_own_sdk():
    """alibabacloud-dysmsapi20170525 4.6.0 sent this request to loopback."""
    query = {"PhoneNumbers": PHONE, "SignName": SIGNATURE, "TemplateCode": "SMS_1"}
    query["TemplateParam"] = '{"place":"a b+c*~/果园"}'
    headers = {
        "host": "127.0.0.1:35231",
        "x-acs-version": "2017-05-25",
        "x-acs-action": "SendSms",
        "user-agent": "AlibabaCloud (Linux; x86_64) Python/3.11.7 Core/0.4.3 TeaDSL/2",
        "x-acs-date": "2026-12-20T11:05:45Z",
        "x-acs-signature-nonce": "77be22083dcc14688091fbccd3e02acc",
        "accept": "application/json",
        "x-acs-content-sha256": "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
        "x-acs-credentials-provider": "static_ak",
    }
    assert aliyun_authorization("testid", "testsecret", query, headers) == (
        "ACS3-HMAC-SHA256 Credential=testid,SignedHeaders=accept;host;user-agent;x-acs-action;x-acs-content-sha256;"
        "x-acs-credentials-provider;x-acs-date;x-acs-signature-nonce;x-acs-version,"
        "Signature=018b2fe3e38f37827df7f11166598aa53617737270f9b88e908f7a3555e18f20"
    )


def test_tencents_request_is_that_of_its_own_sdk(carrier, clock, client_as):
    """tencentcloud-sdk-python-sms 3.1.153 sent this body to loopback, with this signature."""
    body = (
        '{"PhoneNumberSet": ["+8613800138000"], "SmsSdkAppId": "1400000000", "TemplateId": "1", '
        '"SignName": "\\u7532\\u53bf\\u6c14\\u8c61\\u53f0", "TemplateParamSet": ["\\u679c\\u56ed", "15:30"]}'
    )
    assert tencent_authorization("testid", "testsecret", "127.0.0.1:35231", body, 1797764745) == (
        "TC3-HMAC-SHA256 Credential=testid/2026-12-20/sms/tc3_request, SignedHeaders=content-type;host, "
        "Signature=5adfedfcdd3abe23c64dad2269f40d57ffc9360c5fdb4c1fd6879e3f3a2a4dc8"
    )
    queue(add(carrier, client_as, "tencent", duty="1"), "冰雹", short={"time": "果园", "matter": "15:30"})
    turns()
    assert carrier.requests[0].body.decode() == body


@pytest.mark.parametrize("kind", KINDS)
def test_a_warning_and_its_lifting_reach_each_phone_alone(carrier, clock, client_as, kind):
    counties()
    recipient = add(carrier, client_as, kind, to=f"{PHONE}，+86{OTHER}")
    Recipient.objects.update(created_at="2000-01-01T00:00Z")
    act(warn(115, level="severe"), "cancel")
    tell_of_warnings()
    issue, lifting = heard(carrier, clock, 2)
    assert re.search("发布冰雹红色预警.*西县", issue) and re.search("解除.*冰雹红色预警", lifting)
    assert heard(carrier, clock, 0, OTHER) == [issue, lifting] and "http" not in issue + lifting
    assert list(Delivery.objects.filter(addressee=PHONE).order_by("pk").values_list("body", "state")) == [
        (issue, "delivered"),
        (lifting, "delivered"),
    ]
    assert SECRET not in client_as("admin").get(f"/admin/notices/recipient/{recipient.pk}/change/").text


@pytest.mark.parametrize(("kind", "place"), [("mas", 34), ("aliyun", 34), ("tencent", 6)])
def test_long_names_and_marks_fit_seventy_characters(carrier, clock, client_as, kind, place):
    recipient, name = add(carrier, client_as, kind), "果" * 100
    threat = {"template": "threat", "place": name, "time": "15:30", "chance": "60%"}
    queue(recipient, f"{name}冰雹", event=Event.THREAT, short=threat)
    queue(recipient, f"【外】𠮷{name}", event=Event.THREAT, short=threat, reality=Reality.SIMULATED)
    live, exercise = heard(carrier, clock, 2)
    assert live == "果" * place + "预计15:30起可能出现冰雹，可能性约60%，请注意防范。"
    assert exercise.startswith("[演练][外]𠮷果" if kind == "mas" else "冰雹演练消息：")


def test_a_list_of_counties_loses_whole_names():
    own = {"template": "lifting", "time": "15:30", "colour": "红色", "area": "甲县、乙乙县、丙县"}
    assert [short.filled(own, "", 63, most)[1]["area"] for most in (35, 7, 6)] == [
        "甲县、乙乙县、丙县",
        "甲县、乙乙县等",
        "甲县等",
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_a_question_goes_with_its_whole_link_or_cannot_be_chosen(carrier, clock, client_as, kind):
    client, link = client_as("admin"), "123." + "a" * 24
    response = client.post(ADD + kind, form_of(carrier, client, kind) | {"events": ["question"]})
    if kind == "tencent":  # its variables have 6 characters
        assert list(response.context["adminform"].errors) == ["events"]
        return
    own = {"event": Event.QUESTION, "path": f"/q/{link}/", "short": {"template": "question", "link": link}}
    queue(Recipient.objects.get(), "下冰雹了吗？", **own)
    assert heard(carrier, clock, 1) == [f"下冰雹了吗？https://hail.example.cn/q/{link}/"]


def test_a_chosen_event_needs_its_template(carrier, client_as):
    client = client_as("admin")
    response = client.post(ADD + "aliyun", form_of(carrier, client, "aliyun") | {"lifting": ""})
    assert list(response.context["adminform"].errors) == ["events"] and SECRET not in response.text


@pytest.mark.parametrize(
    ("kind", "code"), [("mas", "IllegalMac"), ("aliyun", "SignatureDoesNotMatch"), ("tencent", "SignatureFailure")]
)
def test_a_wrong_secret_and_a_portals_page_are_no_deliveries(carrier, clock, client_as, kind, code):
    queue(add(carrier, client_as, kind, secret="wrong"), "冰雹")
    heard(carrier, clock, 2)
    carrier.body = b"<html>Log in</html>"
    clock(3)
    turns()
    delivery = Delivery.objects.get()
    assert (delivery.state, carrier.phones) == ("failed", []) and SECRET not in str(delivery.log)
    assert code in delivery.log[0]["error"] and "web page" in delivery.log[2]["error"]


def test_a_table_of_phone_numbers_uses_the_offices_account_and_follows_its_new_secret(carrier, clock, client_as):
    table = f"名称,纬度,经度,通知地址\n果园,35,115,{OTHER}".encode()
    with pytest.raises(InputError, match="exactly one account for SMS"):
        import_watched(table)
    office, client = add(carrier, client_as, "tencent", secret="expired"), client_as("admin")
    import_watched(table)
    change = f"/admin/notices/recipient/{office.pk}/change/"
    assert 'name="shared"' in client.get(change).text
    client.post(change, form_of(carrier, client, "tencent") | {"shared": "on"})
    orchard = WatchedPlace.objects.get().recipient
    assert orchard.events == ["threat"]  # a question's link would not fit
    queue(orchard, "果园：冰雹威胁已过。", short={"template": "passed", "place": "果园"})
    assert heard(carrier, clock, 1, OTHER) == ["果园的冰雹威胁已过。"]


def test_an_offices_own_gateway_gets_short_messages_if_it_has_a_signature(db, clock):
    clock(0)
    with Receiver() as gateway:
        queue(recipient_at(f"{gateway.url.replace('http', 'json')}/?signature={SIGNATURE}", []), "雹" * 99, "冰雹")
        for minute in (1, 2):
            clock(minute)
            turns()
    assert [json.loads(request.body)["message"] for request in gateway.requests] == ["雹" * 62 + "…", "冰雹"]


@pytest.mark.parametrize("page", ["notices.md", "notices.zh.md"])
def test_the_manual_has_each_template_as_it_is_sent(page):
    assert [text for text in short.TEMPLATES.values() if f"`{text}`" not in (ROOT / "docs" / page).read_text()] == []
