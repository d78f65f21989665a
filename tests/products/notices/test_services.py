"""Robots, mail and gateways, against stand-ins that check what the real services check."""

import json
import smtplib
import ssl
import subprocess
from urllib.parse import parse_qsl, urlsplit

import pytest
import requests
from apprise import Apprise

from products.exchange.models import Delivery
from products.notices.delivery.wire import Outcome, Wire
from products.notices.models import Recipient
from products.notices.publisher import publish_test
from products.notices.recipients import recipient_at
from products.notices.services import others, service_at
from products.notices.services.base import Message
from products.watched.table import import_watched
from radar.text import InputError
from tests.products.exchange.receiver import Receiver
from tests.products.notices.queueing import queue, turns
from tests.products.notices.stand_ins import SECRET, Mailbox

PAGE = b"<html><body><form>Log in</form></body></html>"
FORM = {"name": "<b>值班</b>", "events": ["draft"], "unopened_min": 5, "active": "on"}
ADD = "/admin/notices/recipient/add/"


def send(url, text="冰雹"):
    service = service_at(url)
    return Wire().run(lambda wire: service.send(wire, service.addressees[0], Message(text)))


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out own.pem -subj /CN=x -addext"
    subprocess.run(
        ["openssl", *make.split(), "subjectAltName=IP:127.0.0.1"], cwd=folder, check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "own.pem", folder / "key")
    return str(folder / "own.pem"), context


@pytest.mark.parametrize(("service", "code"), [("dingtalk", 310000), ("feishu", 19021)])
def test_a_robot_checks_its_signature(robot, service, code):
    url = getattr(robot, service)
    assert send(url).outcome == Outcome.DELIVERED
    for wrong in (url + "x", url.partition("secret=")[0]):
        assert send(wrong).outcome == Outcome.REFUSED and f"code {code}" in send(wrong).error


@pytest.mark.parametrize("body", [PAGE, b"ok", b"{}", b'{"errcode": "0"}', b'{"errcode": false}', b"[0]"])
def test_only_a_robots_own_code_is_a_delivery(robot, body):
    robot.body = body
    assert send(robot.wecom).outcome == (Outcome.NOT_TAKEN if body == PAGE else Outcome.LOST)


@pytest.mark.parametrize("keyword", ["冰雹", "预警", "测试", "通知", "Hailsite", "值班"])
@pytest.mark.parametrize("stated", [False, True])
def test_the_test_message_passes_a_keyword_only_if_every_notice_will(robot, clock, keyword, stated):
    robot.keyword = keyword
    recipient = recipient_at(robot.feishu + f"&keyword={keyword}" * stated, [], name="值班")
    queue(recipient, "甲镇报告降雹。")
    turns()
    recipient.deliveries.filter(state="pending").update(state="failed")
    clock(1)
    publish_test(recipient)
    turns()
    assert [one.state == "delivered" for one in Delivery.objects.all()] == [stated or keyword == "冰雹"] * 2


@pytest.mark.parametrize(
    ("stored", "url", "secret"),
    [
        ("wecombot://abc", "https://qyapi.weixin.qq.com/cgi-bin/webhook/send?key=abc", ""),
        ("dingtalk://SECab@abcdefgh", "https://oapi.dingtalk.com/robot/send?access_token=abcdefgh", "SECab"),
        ("feishu://abc", "https://open.feishu.cn/open-apis/bot/v2/hook/abc/", ""),
    ],
)
def test_apprises_address_of_a_robot_is_read_as_that_robot(stored, url, secret):
    assert (service_at(stored).url, service_at(stored).secret) == (url, secret)


@pytest.mark.parametrize(
    "address",
    [
        "json://HOST",
        "json://me:p%40ss@HOST/a%20b?:message=text&:title=&:to=138&+X-Key=1&-q=3",
        "form://HOST/send?:message=text&:type=&:to=138&-q=3",
        "form://HOST/send?method=get&:to=138&-q=3",
    ],
)
def test_a_gateway_gets_the_request_that_apprise_would_make(address, monkeypatch):
    def parts(request):
        url, is_json = urlsplit(request.path), request.body.startswith(b"{")
        body = json.loads(request.body) if is_json else dict(parse_qsl(request.body.decode(), True))
        headers = [request.headers[name] for name in ("Content-Type", "Authorization", "X-Key")]
        return url.path, dict(parse_qsl(url.query, True)), body, headers

    monkeypatch.setenv("no_proxy", "*")
    with Receiver() as gateway:
        url = address.replace("HOST", urlsplit(gateway.url).netloc)
        assert send(url).outcome == Outcome.DELIVERED and Apprise.instantiate(url).notify(body="冰雹")
    assert parts(gateway.requests[0]) == parts(gateway.requests[1])


@pytest.mark.parametrize(
    ("body", "success", "delivered"),
    [
        *((body, "", True) for body in (b"", b"OK", b'{"code": 0}', b'{"success": true, "code": 1}', b'{"id": 7}')),
        *((body, "", False) for body in (PAGE, b'{"code": 1}', b'{"Success": false}', b'{"error": "x"}', b"-3")),
        ("发送失败".encode("gbk"), "", False),
        (b'{"code": 1}', '"code":1', True),
        (b'{"msg": "\\u6210\\u529f"}', "成功", True),
        (b"", "成功", False),
    ],
)
def test_a_gateways_refusal_is_no_delivery(body, success, delivered):
    with Receiver() as gateway:
        gateway.status, gateway.body = 200, body
        answer = send(f"{gateway.url.replace('http', 'json')}/?success={success}")
    assert (answer.outcome == Outcome.DELIVERED) == delivered


def test_no_notice_goes_through_a_proxy_and_requests_is_left_alone(robot, monkeypatch):
    others._prepare.cache_clear()
    with Receiver() as proxy, Receiver() as other:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        for url in (robot.wecom, other.url.replace("http", "json"), other.url.replace("http", "xml")):
            assert send(url).outcome == Outcome.DELIVERED
        other.status = None
        assert send(url).outcome == Outcome.LOST
    assert proxy.requests == [] and requests.Session.send.__module__ == "requests.sessions"
    assert send(url).outcome == Outcome.NOT_TAKEN  # its port is closed


def test_the_form_for_mail_logs_in_as_qq_wants_and_never_shows_the_code(db, client_as, certificate, monkeypatch):
    client = client_as("admin")
    with Mailbox(certificate[1]) as mailbox:
        own = {"to": "duty@example.test", "sender": "hail@example.test", "server": "127.0.0.1", "security": "ssl"}
        form = FORM | own | {"port": mailbox.server.port}
        refused = client.post(f"{ADD}?kind=smtp", form | {"password": SECRET, "to": "a@example.test；b"})
        assert list(refused.context["adminform"].errors) == ["to"] and SECRET not in refused.text
        client.post(ADD, form | {"kind": "smtp", "password": SECRET, "_test": "1"})
        recipient = Recipient.objects.get()
        assert "HAILSITE_CA_FILE" in send(recipient.url).error
        monkeypatch.setenv("SSL_CERT_FILE", certificate[0])
        turns()
        assert "authorization code (code 535)" in send(recipient.url.replace(SECRET, "wrong")).error
    assert "测试消息" in mailbox.letters[0]["Subject"] and "＜b＞值班" in mailbox.texts()[0]
    change = f"/admin/notices/recipient/{recipient.pk}/change/"
    page = client.get(change).text
    assert "hail@example.test" in page and SECRET not in page
    assert list(client.post(change, form | {"server": "localhost"}).context["adminform"].errors) == ["password"]
    client.post(change, form | {"name": "夜班"})
    assert Recipient.objects.values_list("name", "url").get() == ("夜班", recipient.url)


def test_port_465_means_tls_from_the_start(monkeypatch):
    def connect(host, port, *_, **__):
        asked.append((host, port))
        raise ConnectionRefusedError

    asked = []
    monkeypatch.setattr(smtplib, "SMTP_SSL", connect)
    monkeypatch.setattr(smtplib, "SMTP", None)
    send("mailtos://hail:code@example.test:465?smtp=127.0.0.1")
    assert asked == [("127.0.0.1", 465)]
    usual = [service_at(f"smtp://?to=a@example.test&sender=hail@{domain}") for domain in ("qq.com", "163.com")]
    assert [(one.server, one.port) for one in usual] == [("smtp.qq.com", 465), ("smtp.163.com", 465)]


def test_the_form_for_a_robot_keeps_its_secrets_until_the_address_changes(robot, client_as):
    client, bare = client_as("admin"), robot.feishu.partition("?")[0]
    refused = client.post(ADD, FORM | {"address": f"nothing://{SECRET}"})
    assert list(refused.context["adminform"].errors) == ["address"] and SECRET not in refused.text
    client.post(ADD, FORM | {"address": bare, "secret": f"SEC{SECRET}", "keyword": "气象"})
    change = f"/admin/notices/recipient/{Recipient.objects.get().pk}/change/"
    page = client.get(change).text
    assert 'value="气象"' in page and SECRET not in page
    client.post(change, FORM)
    assert Recipient.objects.get().url == robot.feishu
    client.post(change, FORM | {"address": robot.wecom})
    assert Recipient.objects.get().url == robot.wecom


@pytest.mark.parametrize(
    "url", ["", "duty@example.test", "http://[", "wecombot://", "json://a\nb", "https://example.test/robot/send"]
)
def test_an_unusable_address_is_refused(url):
    with pytest.raises(InputError, match="neither a robot"):
        service_at(url)


@pytest.mark.parametrize(
    "table",
    [
        "name,latitude,longitude,recipient\n甲,35,URL,115",
        "name,latitude,longitude,recipient\n甲,35,115,xURL",
        "name,latitude,longitude,kind\n甲,35,115,URL",
        "name,latitude,longitude,recipient,balance\n甲,35,115,mailtos://me:a,SECRET@example.test",
        "name,latitude,longitude,recipient\n甲,35,115,smtp://?to=a@b.test&sender=c@d.test&SECRET=1",
        "name,latitude,longitude,URL\n甲,35,115,x",
    ],
)
def test_an_import_never_echoes_a_password(db, table):
    data = table.replace("URL", "mailtos://me:SECRET@example.test").replace("SECRET", SECRET).encode()
    try:
        said = import_watched(data).account
    except InputError as error:
        said = [error.text]
    assert said and SECRET[:6] not in repr(said)
