"""The checks that every event passes."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from products.common.reality import Reality
from products.network.models import Boundary, Office
from products.notices.events import CHOICES, Event
from products.notices.models import Notice, Recipient
from products.notices.publisher import News, publish
from products.notices.warnings import tell_of_warnings
from tests.products.exchange.rows import EAST, WEST, counties, warn

MARKS = {"live": "", "archive": "【历史】", "replay": "【演练】", "simulated": "【演练】"}


def recipient(**fields):
    return Recipient.objects.create(**{"name": "值班", "most_characters": 160, "events": list(dict(CHOICES))} | fields)


def news(**fields):
    return News(**{"event": Event.FAULT, "reality": Reality.LIVE, "key": "a", "words": "冰雹", "path": "/"} | fields)


def texts(one):
    return list(one.notices.values_list("text", flat=True))


@pytest.mark.parametrize("reality", Reality)
def test_what_is_not_live_is_marked_and_reaches_only_those_who_take_exercises(db, reality):
    duty, trainer = recipient(), recipient(exercises=True)
    for event in Event:
        publish(*(news(event=event, key=event, reality=reality, to=one) for one in (duty, trainer)))
    assert texts(trainer) == [MARKS[reality] + "冰雹"] * len(Event)
    assert texts(duty) == ["冰雹"] * len(Event) * (reality == Reality.LIVE)


@pytest.mark.parametrize("had", ["【演练】", "【历史】", "【历史资料，非实时预警】", "【演练】【历史】"])
@pytest.mark.parametrize("reality", [Reality.ARCHIVE, Reality.REPLAY])
def test_a_text_has_its_own_mark_and_no_other(reality, had):
    assert reality.marked_short(f"{had}【县气象台】冰雹") == f"{MARKS[reality]}【县气象台】冰雹"


def test_there_is_no_news_without_its_reality():
    with pytest.raises(TypeError, match="reality"):
        News(event=Event.FAULT, key="a", words="冰雹", path="/")


@pytest.mark.parametrize("fields", [{"active": False}, {"events": ["draft"]}])
def test_a_recipient_that_is_paused_or_does_not_want_it_hears_nothing_even_by_name(db, fields):
    deaf = recipient(**fields)
    assert (publish(news(), news(to=deaf)), texts(deaf)) == (0, [])


def test_news_for_one_recipient_reaches_no_other_and_is_told_once(db):
    own, other = recipient(), recipient()
    assert [publish(news(to=own), news(to=own)), publish(news(to=own))] == [1, 0]
    assert (texts(own), texts(other)) == (["冰雹"], [])
    notice = Notice.objects.get()
    assert notice.expires_at - notice.due_at == timedelta(hours=1)


@pytest.mark.parametrize("event", [Event.THREAT, Event.QUESTION])
def test_news_of_a_place_without_a_recipient_reaches_no_one(db, event):
    recipient()
    assert publish(news(event=event, to=None)) == 0


def test_the_queries_do_not_grow_with_recipients_or_warnings(db):
    def queries(count):
        for _ in range(count):
            recipient(admin_code=WEST), recipient(admin_code=EAST), recipient(office=office)
            warn(115)
        with CaptureQueriesContext(connection) as made:
            tell_of_warnings()
        return len(made)

    counties()
    office = Office.objects.create(
        name_zh="东县气象台", admin_code=EAST, geometry=Boundary.objects.get(code=EAST).geometry
    )
    assert queries(1) == queries(7) <= 16
    heard = Notice.objects.values_list("recipient__admin_code", flat=True)
    assert list(heard) == [WEST] * sum(range(1, 9))  # each hears the warnings since it was added


def test_the_admin_is_told_that_a_paused_recipient_gets_no_test(client_as):
    client, paused = client_as("admin"), recipient(active=False)
    form = {"action": "send_test", "_selected_action": paused.pk}
    page = client.post("/admin/notices/recipient/", form, follow=True, headers={"Accept-Language": "en"}).text
    assert "is not active" in page and "Queued" not in page and texts(paused) == []
