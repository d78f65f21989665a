"""The links that need no login, and what an answer through one may change."""

from datetime import timedelta

import pytest
from django.utils import timezone

from products.accounts.models import User
from products.reports.checks import review
from products.reports.models import Report, State
from products.watched.links import place_path, question_path
from products.watched.models import Question, WatchedPlace


@pytest.fixture
def question(db):
    """It has the same id as its place, so only the salt tells their links apart."""
    place, now = WatchedPlace.objects.create(pk=7, name="果园", latitude=30.7, longitude=115), timezone.now()
    times = {"time": now - timedelta(minutes=20), "asked_at": now, "expires_at": now + timedelta(hours=24)}
    return Question.objects.create(
        pk=7, place=place, name=place.name, geometry=place.geometry, storm=1, level="hail", simulated=False, **times
    )


def test_a_place_s_link_opens_no_question_and_a_question_s_link_no_place(question, client):
    of_place, of_question = place_path(question.place), question_path(question)
    assert [client.get(path).status_code for path in (of_place, of_question)] == [200, 200]
    as_question, as_place = of_place.replace("/p/", "/q/"), of_question.replace("/q/", "/p/")
    assert [client.get(path).status_code for path in (as_question, as_place)] == [404, 404]
    assert client.post(as_question, {"size": "25"}).status_code == 404 and not Report.objects.exists()


@pytest.mark.parametrize("state", [State.CONFIRMED, State.REJECTED])
def test_an_answer_corrects_the_report_only_until_it_is_reviewed(question, client, state):
    for size in ("0", "25"):
        client.post(question_path(question), {"size": size})
    report = Report.objects.get()
    assert report.diameter_mm == 25
    review(report.pk, state, report.state, User.named("li", "forecaster"))
    reviewed = Report.objects.values().get()
    assert client.post(question_path(question), {"size": "0"}).status_code == 302
    assert Report.objects.values().get() == reviewed and reviewed["state"] == state
