import base64
import hashlib
import hmac
import time
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from products.exchange import tasks
from products.exchange.models import Delivery, Webhook
from products.notices.delivery import wire
from tests.products.exchange.receiver import Receiver
from tests.products.exchange.rows import EAST, WEST, act, counties, report, square, warn

pytestmark = pytest.mark.usefixtures("tasks_run")


@pytest.fixture
def receiver():
    with Receiver() as started:
        yield started


def hook(receiver, **fields):
    return Webhook.objects.create(name="province", url=receiver.url, **{"layers": ["reports"]} | fields)


def sweep():
    tasks.sweep()
    tasks.deliver()


def sweep_later(**delay):
    Delivery.objects.update(due_at=F("due_at") - timedelta(**delay), created_at=F("created_at") - timedelta(**delay))
    sweep()


def states():
    return list(Delivery.objects.order_by("pk").values_list("state", "attempts"))


def test_an_admin_sets_one_up_and_it_gets_what_happens_next_signed(receiver, client_as):
    admin, _earlier = client_as("admin"), report()
    form = {"name": "省台", "url": f"{receiver.url}/冰雹?a=1", "active": "on", "format": "json", "layers": ["reports"]}
    for wrong in ({"url": "ftp://localhost/"}, {"url": "http://me:secret@localhost/"}, {"url": "http://localhost:x/"}):
        assert list(admin.post("/admin/exchange/webhook/add/", form | wrong).context["adminform"].errors) == ["url"]
    assert "layers" in admin.post("/admin/exchange/webhook/add/", form | {"format": "cap"}).context["adminform"].errors
    admin.post("/admin/exchange/webhook/add/", form)
    webhook, new = Webhook.objects.get(), report(place="东县")
    assert webhook.secret in admin.get(f"/admin/exchange/webhook/{webhook.pk}/change/").text
    sweep()
    sweep()
    ((path, headers, body),) = receiver.requests
    assert path == "/%E5%86%B0%E9%9B%B9?a=1"
    assert [(change["id"], change["data"]["properties"]["place"]) for change in receiver.changes()] == [
        (new.pk, "东县")
    ]
    assert b"13800138000" not in body
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = hmac.new(base64.b64decode(webhook.secret[6:]), signed, hashlib.sha256).digest()
    assert headers["webhook-signature"] == "v1," + base64.b64encode(digest).decode()
    assert int(headers["webhook-timestamp"]) == pytest.approx(time.time(), abs=120)

    first = Delivery.objects.get()
    assert "HTTP 204" in admin.get(f"/admin/exchange/delivery/{first.pk}/change/").text
    admin.post("/admin/exchange/delivery/", {"action": "resend", "_selected_action": first.pk})
    admin.post("/admin/exchange/webhook/", {"action": "send_test", "_selected_action": webhook.pk})
    sweep()
    assert [request.body for request in receiver.requests] == [body, body, b'{"results":[]}']
    assert receiver.requests[1].headers["webhook-id"] == headers["webhook-id"]
    assert states() == [("delivered", 1)] * 3
    assert ">3</a>" in admin.get("/admin/exchange/webhook/").text
    assert (
        admin.get(f"/admin/exchange/delivery/?webhook__id__exact={webhook.pk}&state__exact=delivered").status_code
        == 200
    )
    admin.post(f"/admin/exchange/webhook/{webhook.pk}/delete/", {"post": "yes"})
    assert not Delivery.objects.exists()


def test_area_and_level_filter_and_nothing_unreal_goes_unasked(receiver):
    counties()
    hook(receiver, layers=["messages", "reports"], admin_code=WEST, min_level="severe")
    warn(115, level="hail"), warn(117, level="severe"), warn(115, level="severe", issue=False), report(117)
    warn(115, level="severe", mode="exercise"), report(115, simulated=True)
    sweep()
    assert receiver.requests == []
    wanted = warn(115, level="severe")
    act(wanted, "update", level="hail", geometry=square(117))
    act(wanted, "cancel")
    sweep()
    told = [change["data"]["properties"] for change in receiver.changes()]
    assert [(row["warning"], row["kind"]) for row in told] == [(wanted, kind) for kind in ("issue", "update", "cancel")]


def test_cap_goes_one_message_a_request(receiver):
    counties()
    hook(receiver, format="cap", admin_code=EAST, exercises=True)
    act(warn(117), "cancel")
    warn(117, mode="exercise")
    sweep()
    wanted = [b"Actual</status>\n  <msgType>Alert", b"Actual</status>\n  <msgType>Cancel", b"<status>Exercise"]
    for request, words in zip(receiver.requests, wanted, strict=True):
        assert (request.headers["Content-Type"], words in request.body) == ("application/cap+xml", True)


def test_an_outage_is_retried_with_growing_pauses_and_the_order_holds(receiver):
    hook(receiver)
    receiver.status, pauses, made = 503, [], []
    for _ in range(7):
        made.append(report().pk)
        sweep_later(minutes=3)
        sweep()  # too soon
        pauses.append((Delivery.objects.earliest("pk").due_at - timezone.now()).total_seconds())
    assert pauses == pytest.approx([5, 10, 20, 40, 80, 120, 120], abs=4.9)
    assert states() == [("pending", 7), *[("pending", 0)] * 6]
    receiver.status, receiver.requests = 200, []
    sweep_later(minutes=3)
    assert [change["id"] for change in receiver.changes()] == made


def test_a_redirect_is_not_followed_and_a_refusal_does_not_block_the_line_for_long(receiver):
    with Receiver() as elsewhere:
        hook(receiver)
        receiver.status, receiver.location = 307, elsewhere.url
        report()
        for _ in range(3):
            sweep_later(minutes=1)
        assert (states(), elsewhere.requests) == ([("failed", 3)], [])
    receiver.status = 200
    report()
    sweep()
    assert states()[1:] == [("delivered", 1)]


def test_a_dead_receiver_is_given_up_after_a_day_and_a_paused_one_misses_nothing(receiver):
    hook(receiver)
    receiver.status = None
    report()
    sweep()
    assert "closed the connection" in Delivery.objects.get().log[0]["error"]
    sweep_later(hours=25)
    assert states() == [("failed", 2)]
    Webhook.objects.update(active=False)
    receiver.status, receiver.requests, meanwhile = 200, [], report()
    sweep()
    assert receiver.requests == []
    Webhook.objects.update(active=True)
    sweep()
    assert [change["id"] for change in receiver.changes()] == [meanwhile.pk]
    sweep_later(days=29.5)
    tasks.prune()
    assert states() == [("delivered", 1)]


def test_a_receiver_that_drips_its_answer_is_cut_off(receiver, monkeypatch):
    monkeypatch.setattr(wire, "DEADLINE_S", 0.5)
    hook(receiver)
    receiver.drips = True
    report()
    sweep()
    assert (states(), Delivery.objects.get().log[0]["error"]) == ([("pending", 1)], "no answer in 0.5 s")


def test_a_lost_answer_is_repeated_ten_times_with_one_id_and_then_the_line_moves_on(receiver):
    hook(receiver)
    receiver.status = None
    report()
    for _ in range(12):
        sweep_later(minutes=3)
    assert states() == [("failed", 10)]
    assert [request.headers["webhook-id"] for request in receiver.requests] == [str(Delivery.objects.get().key)] * 10


def test_a_portals_page_is_no_delivery(receiver):
    hook(receiver)
    receiver.status, receiver.body = 200, b"<!DOCTYPE html><title>Log in</title>"
    report()
    sweep()
    assert states() == [("pending", 1)] and "web page" in Delivery.objects.get().log[0]["error"]
