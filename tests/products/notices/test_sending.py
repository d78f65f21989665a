from datetime import timedelta

import pytest
from django.utils import timezone

from products.common.reality import Reality
from products.exchange.models import Delivery
from products.notices.delivery import sending, services
from products.notices.delivery.joining import message_of
from products.notices.events import Event
from products.notices.models import Notice, Recipient
from products.notices.publisher import News, publish
from products.notices.recipients import recipient_at
from radar.text import InputError
from tests.products.notices.stand_ins import SECRET, Mailbox, Robot


@pytest.fixture
def robot(db, clock):
    clock(0)
    with Robot() as running:
        yield running


def queue(recipient, *texts, lasts_min=20):
    for text in texts:
        own = {"key": text[:90], "words": text, "expires_at": timezone.now() + timedelta(minutes=lasts_min)}
        publish(News(event=Event.TEST, reality=Reality.LIVE, path="/status/", to=recipient, **own))


def turns():
    for recipient in sending.due(Delivery):
        sending.take_turn(Delivery, recipient.pk)


@pytest.mark.parametrize(("service", "too_fast"), [("wecom", 45009), ("dingtalk", 410100), ("feishu", 11232)])
def test_an_error_inside_http_200_is_a_failure_and_is_tried_again(robot, clock, service, too_fast, caplog):
    queue(recipient_at(getattr(robot, service), []), "冰雹 <at>@all")
    robot.answer(too_fast)
    for minutes in range(4):
        clock(minutes)
        turns()
    assert (Delivery.objects.get().state, Delivery.objects.get().attempts) == ("pending", 4)
    robot.answer(0)
    for minutes in (5, 6):
        clock(minutes)
        turns()
    assert (Delivery.objects.get().state, len(robot.requests)) == ("delivered", 5)
    assert robot.texts()[-1].startswith("冰雹 ＜at＞＠all\nhttp://") and SECRET in robot.requests[0].path
    assert ("sign=" in robot.requests[0].path) == (service == "dingtalk") and "secret=" not in robot.requests[0].path
    assert SECRET not in caplog.text + str(Delivery.objects.values().get())


def test_a_wrong_key_is_given_up_and_no_page_or_log_has_the_address(robot, clock, client_as, caplog):
    recipient = recipient_at(robot.wecom, ["draft"])
    queue(recipient, "冰雹")
    robot.answer(93000)
    for minutes in range(4):
        clock(minutes)
        turns()
    delivery, client = Delivery.objects.get(), client_as("admin")
    assert (delivery.state, delivery.attempts) == ("failed", 3)
    pages = (
        "notices/recipient/",
        f"notices/recipient/{recipient.pk}/change/",
        f"exchange/delivery/{delivery.pk}/change/",
    )
    shown = "".join(client.get(f"/admin/{page}").text for page in pages)
    assert "code 93000" in shown and SECRET not in shown + caplog.text


def test_a_closed_port_and_a_dripping_answer_name_their_cause(robot, monkeypatch):
    robot.drips = True
    monkeypatch.setattr(services, "DEADLINE_S", 0.5)
    assert services.send(robot.wecom, "冰雹").error == "no answer in 0.5 s"
    monkeypatch.undo()
    with Robot() as gone:
        pass
    assert "refused the connection" in services.send(gone.wecom, "冰雹").error


def test_a_burst_goes_whole_within_the_robots_limits(robot, clock):
    texts = [f"第 {number} 条：" + "冰雹" * 30 for number in range(40)]
    queue(recipient_at(robot.wecom, []), *texts)
    sent_at = []
    for second in range(30):
        clock(second / 60)
        turns()
        sent_at += [second] * (len(robot.requests) - len(sent_at))
    assert [line for text in robot.texts() for line in text.split("\n") if "冰雹" in line] == texts
    assert max(len(text.encode()) for text in robot.texts()) <= 2048
    assert sent_at == [0, 4, 8, 12, 16]


def test_after_an_outage_only_what_still_helps_is_sent(robot, clock):
    recipient = recipient_at(robot.wecom, [])
    queue(recipient, "过时的", lasts_min=10)
    queue(recipient, "仍有用的", lasts_min=60)
    robot.status = 503
    turns()
    clock(30)
    queue(recipient, "新的")
    robot.status = 200
    turns()
    assert [line for line in robot.texts()[-1].split("\n") if "的" in line] == ["仍有用的", "新的"]
    dropped = Delivery.objects.get(state="failed")
    assert (dropped.body, dropped.log[-1]["error"], sending.due(Delivery).count()) == (
        "过时的",
        "dropped: too old to help",
        0,
    )


def test_a_short_message_keeps_its_link():
    notices = [Notice(text="雹" * 300, link="http://hail.example/q/1/")] * 2
    text, count = message_of(notices, 160)
    assert (len(text), count) == (160, 1) and text.endswith("…\nhttp://hail.example/q/1/")


def test_the_admin_page_saves_an_address_and_sends_a_test_by_mail(db, client_as):
    client, form = client_as("admin"), {"name": "<b>值班</b>", "events": ["draft"], "unopened_min": 5, "active": "on"}
    refused = client.post("/admin/notices/recipient/add/", form | {"address": f"nothing://{SECRET}"})
    assert "neither a robot" in refused.text or "既不是" in refused.text
    assert SECRET not in refused.text
    with Mailbox() as mailbox:
        answer = client.post(
            "/admin/notices/recipient/add/", form | {"address": mailbox.url, "_test": "1"}, follow=True
        )
        assert answer.status_code == 200
        turns()
    assert "测试消息" in mailbox.letters[0]["Subject"] and "＜b＞值班" in mailbox.texts()[0]
    recipient = Recipient.objects.get()
    client.post(f"/admin/notices/recipient/{recipient.pk}/change/", form | {"name": "夜班"})
    assert Recipient.objects.values_list("name", "url").get() == ("夜班", mailbox.url)


@pytest.mark.parametrize(
    "url", ["", "duty@example.test", "http://[", "wecombot://", "json://a\nb", "https://example.test/robot/send"]
)
def test_an_unusable_address_is_refused(url):
    with pytest.raises(InputError, match="neither a robot"):
        services.service_at(url)
