from collections import Counter
from functools import partial

import pytest
from django.db import OperationalError
from django.utils import timezone

from products.common import pulses
from products.common.tasks import broker
from products.exchange.models import Delivery
from products.notices.delivery import attempts, dispatcher, sending, wire
from products.notices.delivery.joining import message_of
from products.notices.events import Event
from products.notices.models import Notice
from products.notices.recipients import recipient_at
from products.operations import health
from products.operations.faults import tell_of_faults
from products.operations.models import Fault
from tests.products.notices.queueing import queue, turns
from tests.products.notices.stand_ins import SECRET, Mailbox, Robot
from tests.stack import eventually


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
    assert "secret=" not in robot.requests[0].path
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
    with Robot() as gone:
        pass
    queue(recipient_at(gone.wecom, []), "冰雹")
    turns()
    robot.drips = True
    monkeypatch.setattr(wire, "DEADLINE_S", 0.3)
    queue(recipient_at(robot.wecom, []), "冰雹")
    turns()
    refused, dripping = Delivery.objects.order_by("pk")
    assert "refused the connection" in refused.log[0]["error"] and refused.copies == 0
    assert dripping.log[0]["error"] == "no answer in 0.3 s"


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
    assert (dropped.body, dropped.log[-1]["error"], Notice.objects.filter(delivery_id=None).count()) == (
        "过时的",
        "dropped: too old to help",
        0,
    )


def test_a_short_message_keeps_its_link():
    notices = [Notice(text="雹" * 300, link="http://hail.example/q/1/")] * 2
    assert message_of([Notice(text="雹", link="/")] * 2, 160)[1] == 1
    text, count = message_of(notices, 160)
    assert (len(text), count) == (160, 1) and text.endswith("…\nhttp://hail.example/q/1/")


def play(clock, minutes):
    for minute in minutes:
        clock(minute)
        turns()


def test_a_lost_answer_gives_three_copies_and_an_outage_none(robot, clock):
    recipient = recipient_at(robot.wecom, [])
    queue(recipient, "冰雹甲", lasts_min=60)
    robot.status = 503
    play(clock, (0, 1, 2, 3))
    robot.status, robot.requests = None, []
    play(clock, (6, 9))
    queue(recipient, "冰雹乙", lasts_min=60)  # it has its own three, and gives the first no more
    play(clock, range(12, 30, 3))
    assert [sum(word in text for text in robot.texts()) for word in "甲乙"] == [3, 3]
    assert set(Delivery.objects.values_list("state", flat=True)) == {"failed"}


def test_nothing_is_sent_before_its_attempt_is_stored_and_an_answer_waits_to_be_stored(robot, clock, monkeypatch):
    def full(*_, **__):
        raise OperationalError("No space left on device")

    queue(recipient_at(robot.wecom, []), "冰雹")
    for stage in ("store", "record"):
        with monkeypatch.context() as patch:
            patch.setattr(attempts, stage, full)
            for _ in range(3):
                with pytest.raises(OperationalError):
                    turns()
        assert len(robot.requests) == (stage == "record")
    pulses.beat("delivery")
    assert not health.CHECKS["delivery"]()
    broker().delete(f"pulse:{pulses.SENDING_FAILED}")
    play(clock, (1, 2))
    assert (Delivery.objects.get().state, len(robot.requests), health.CHECKS["delivery"]()) == ("delivered", 1, True)
    broker().delete("pulse:delivery")


def test_a_process_that_dies_after_each_attempt_gives_three_copies(robot, clock):
    queue(recipient_at(robot.wecom, []), "冰雹")
    begun = []
    for minute in (0, 0.2, 1, 2, 3, 4):
        clock(minute)
        begun.append(len(sending.next_attempts(Delivery, attempts.Room(9, 9), ())))
    assert (begun, Delivery.objects.get().state) == ([1, 0, 1, 1, 0, 0], "failed")


@pytest.mark.parametrize("address", ["url", "named"])
def test_a_dead_mail_address_harms_only_itself(db, clock, address):
    clock(0)
    with Mailbox() as mailbox:
        url = getattr(mailbox, address).replace("duty@example.test", "a@example.test,dead@example.test,b@example.test")
        recipient = recipient_at(url, [])
        queue(recipient, "冰雹")
        queue(recipient, "冰雹")
        play(clock, range(5))
    assert sorted(letter["To"] for letter in mailbox.letters) == ["a@example.test", "b@example.test"]
    dead = Delivery.objects.get(state="failed")
    assert (dead.addressee, dead.attempts) == ("dead@example.test", 3) and "code 550" in dead.log[-1]["error"]


def test_what_an_earlier_release_left_waiting_is_sent_once_to_each(db, clock):
    clock(0)
    with Mailbox() as mailbox:
        recipient = recipient_at(f"{mailbox.url},b@example.test", [])
        carrier = recipient.deliveries.create(
            body="冰雹甲", attempts=1, due_at=timezone.now(), created_at=timezone.now()
        )
        queue(recipient, "冰雹甲")
        Notice.objects.update(delivery_id=carrier.pk, short={})
        queue(recipient, "冰雹乙")
        play(clock, (1, 2))
    assert sorted((letter["To"][0], letter["Subject"]) for letter in mailbox.letters) == [
        (name, text) for name in "bd" for text in ("冰雹乙", "冰雹甲")
    ]


def test_a_message_that_an_admin_sends_again_goes_to_its_addressee_alone(db, clock, client_as):
    clock(0)
    with Mailbox() as mailbox:
        queue(recipient_at(mailbox.named.replace("to=", "to=b@example.test,"), []), "冰雹")
        turns()
        chosen = Delivery.objects.get(addressee="b@example.test")
        client_as("admin").post("/admin/exchange/delivery/", {"action": "resend", "_selected_action": chosen.pk})
        Delivery.objects.update(due_at=timezone.now())
        play(clock, (1, 2))
    assert Counter(letter["To"] for letter in mailbox.letters) == {"b@example.test": 2, "duty@example.test": 1}


def test_hung_receivers_hold_no_other_and_warnings_go_before_questions(robot, monkeypatch):
    monkeypatch.setattr(dispatcher, "MOST_A_ROUND", 20)
    own = dispatcher.Dispatcher(Delivery, partial(sending.next_attempts, Delivery))
    with Robot() as hung:
        hung.drips = True
        for number in range(30):
            queue(recipient_at(f"{hung.wecom}{number}", ["question"]), "冰雹？", event=Event.QUESTION)
        healthy = recipient_at(robot.wecom, ["warning", "question"])
        queue(healthy, "下冰雹了吗？", event=Event.QUESTION)
        queue(healthy, "冰雹预警", event=Event.WARNING)
        assert own.round() == 20
        assert healthy.deliveries.get().body.startswith("冰雹预警")
        eventually(lambda: own.round() == 0 and healthy.deliveries.get().state == "delivered", 10)
        assert Counter(Delivery.objects.values_list("state", "attempts")) == {("pending", 1): 30, ("delivered", 1): 1}


def test_repeated_attempts_leave_room_for_first_ones(robot, clock, monkeypatch):
    monkeypatch.setattr(dispatcher, "MOST_AT_ONCE", 6)
    own = dispatcher.Dispatcher(Delivery, partial(sending.next_attempts, Delivery))
    robot.status = 503
    for number in range(6):
        queue(recipient_at(f"{robot.wecom}{number}", []), "冰雹")
    own.run()
    clock(1)
    robot.drips = True
    assert [own.round(), own.round()] == [4, 0]
    for number in range(6, 9):
        queue(recipient_at(f"{robot.wecom}{number}", []), "冰雹")
    assert [own.round(), own.round()] == [2, 0]


def test_a_round_takes_the_same_queries_for_many_as_for_few(robot, clock, django_assert_max_num_queries):
    for number in range(40):
        queue(recipient_at(f"{robot.wecom}{number}", []), "冰雹")
    with django_assert_max_num_queries(8):
        assert len(sending.next_attempts(Delivery, attempts.Room(99, 99), ())) == 40


def test_a_failing_recipient_is_a_fault_and_a_metric_until_it_is_reached(robot, clock, client_as, monkeypatch):
    monkeypatch.setitem(health.CHECKS, "worker", lambda: True)

    def told():
        tell_of_faults()
        return [text[6:] for text in duty.notices.order_by("pk").values_list("text", flat=True)]

    def gauges():
        lines = client_as("admin").get("/metrics").text.splitlines()
        return [line for line in lines if line.startswith(("hailsite_failing_rec", "hailsite_deliveries_given"))]

    with Robot() as working:
        duty, orchard = recipient_at(working.wecom, ["fault"]), recipient_at(robot.wecom, [], name="果园")
        queue(orchard, "冰雹", lasts_min=5)
        robot.status = 503
        play(clock, (0, 1))
        assert told() == []
        play(clock, (3,))
        assert told() == ["冰雹监测故障：向“果园”的发送持续失败。"]
        play(clock, (6,))
        assert gauges() == ["hailsite_failing_receivers 1.0", "hailsite_deliveries_given_up 1.0"]
        clock(40)
        assert len(told()) == 1
        robot.status = 200
        queue(orchard, "冰雹又来")
        turns()
        assert told()[1:] == ["冰雹监测恢复：向“果园”的发送已恢复。"]
        queue(orchard, "来不及的冰雹", lasts_min=1)
        play(clock, (42,))
        assert told()[2:] == ["冰雹监测故障：向“果园”的发送有消息未能送达。"]


def test_a_broken_gateway_is_a_few_faults_and_not_hundreds(robot, clock):
    robot.answer(93000)
    for number in range(9):
        queue(recipient_at(f"{robot.wecom}{number}", []), "冰雹")
    play(clock, range(3))
    tell_of_faults()
    assert Fault.objects.count() == 6
