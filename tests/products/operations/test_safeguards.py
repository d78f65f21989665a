"""The heartbeat, the settings of backups, and what a restored copy does."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.db import connection
from django.utils import timezone

from hailsite.commands.release import print_warnings
from products.alerts.models import Alert, Policy
from products.common import outward
from products.exchange.models import Message
from products.operations import backups, health, restores
from products.operations.models import Backup, Restore, Safeguards
from products.operations.tasks import send_heartbeat
from products.watched.links import question_path
from products.watched.models import Question
from tests.products.exchange.receiver import Receiver
from tests.products.exchange.rows import act, warn

pytestmark = pytest.mark.django_db
FORM = {"every_h": 24, "keep": 7}


@pytest.fixture(autouse=True)
def healthy(monkeypatch):
    monkeypatch.setattr(health, "CHECKS", {})


def restored(hours_ago=3):
    connection.cursor().execute(outward.HOLD_SQL)
    return Restore.objects.create(time=timezone.now(), backup_time=timezone.now() - timedelta(hours=hours_ago))


def test_the_heartbeat_goes_only_from_a_healthy_original_and_its_address_is_never_shown(client_as, monkeypatch):
    with Receiver() as monitor, Receiver() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        client_as("admin").post(Safeguards.page(), FORM | {"heartbeat_url": f"{monitor.url}/ping/secret"})
        send_heartbeat()
        assert [request.path for request in monitor.requests] == ["/ping/secret"]
        accepted = Safeguards.load().heartbeat_at
        monitor.status, monitor.location = 302, proxy.url
        send_heartbeat()
        assert "HTTP 302" in client_as("forecaster").get("/status/").text
        monitor.status, monitor.body = 200, b"<html><form>Log in</form></html>"
        send_heartbeat()
        assert accepted and Safeguards.load().heartbeat_at == accepted and not proxy.requests
        health.CHECKS["worker"] = lambda: False
        send_heartbeat()
        health.CHECKS.clear()
        restored()
        send_heartbeat()
        assert len(monitor.requests) == 3
    restores.release()
    send_heartbeat()
    page = client_as("admin").get("/status/").text
    assert "refused the connection" in page and "secret" not in page


def test_the_form_refuses_a_folder_that_cannot_hold_backups(client_as, settings, tmp_path):
    admin, settings.MEDIA_ROOT = client_as("admin"), tmp_path / "files"
    settings.MEDIA_ROOT.mkdir()
    for wrong, words in [
        ({"folder": "backups"}, "whole path"),
        ({"folder": tmp_path / "absent"}, "no such folder"),
        ({"folder": "/tmp/a\0b"}, "Null characters"),
        ({"folder": settings.MEDIA_ROOT}, "among the stored files"),
        ({"keep": 0}, "greater than or equal to 1"),
        ({"heartbeat_url": "monitor"}, "starts with http"),
    ]:
        assert words in admin.post(Safeguards.page(), FORM | wrong).text
    Backup.objects.create(time=timezone.now(), path="/absent", scheduled=True, error="no room")
    assert not backups.is_due(Safeguards.load(), timezone.now())
    assert admin.post(Safeguards.page(), FORM | {"folder": tmp_path}).status_code == 302
    assert backups.is_due(Safeguards.load(), timezone.now())


def test_the_status_page_and_the_metrics_give_the_age_and_the_failure(client_as, settings):
    forecaster = client_as("forecaster")
    assert "none yet" in forecaster.get("/status/").text
    assert "\nhailsite_backup_age_seconds" not in forecaster.get("/metrics").text
    time, path = timezone.now() - timedelta(hours=5), settings.DATA_DIR / "backups" / "1.zip"
    Backup.objects.create(time=time, path=path, scheduled=True, size_bytes=1)
    assert not backups.first_day_step()[2]  # it would be lost with the data
    Backup.objects.create(time=timezone.now(), path=path, scheduled=True, error="<no room>")
    page = forecaster.get("/status/").text
    assert ">5 h<" in page and "&lt;no room&gt;" in page and "would be lost with it" in page
    assert "\nhailsite_backup_age_seconds 18" in forecaster.get("/metrics").text


def test_no_copy_gives_a_number_that_the_original_or_an_earlier_copy_may_have_given(client_as):
    def numbers():
        act(warning := warn(), "cancel")
        return warning, Message.objects.latest("pk").pk

    before, restore = numbers(), restored(hours_ago=24)
    connection.cursor().execute(restores.skip_ids_sql(restore.backup_time))
    held = numbers()
    assert all(new > old + 10_000 + 86_400 for old, new in zip(before, held, strict=True))
    Restore.objects.update(time=timezone.now() - timedelta(days=7))  # the original ran for another week
    client_as("admin").post("/status/release/")
    released = numbers()
    assert all(new > old + 7 * 86_400 for old, new in zip(held, released, strict=True))
    assert not restores.release() and numbers()[0] == released[0] + 1


def test_the_warnings_that_a_copy_believes_in_are_listed_before_its_release(client_as, capsys):
    running, run_out, long_over, lifted = (warn(longitude) for longitude in (111, 112, 113, 114))
    warn(115, mode="exercise"), warn(116, issue=False), act(lifted, "cancel")
    Alert.objects.filter(pk=run_out).update(state="expired", ends=timezone.now() - timedelta(hours=1))
    Alert.objects.filter(pk=long_over).update(state="expired", ends=timezone.now() - timedelta(hours=4))
    restored(hours_ago=3)
    print_warnings()
    lines = [line for line in capsys.readouterr().out.splitlines() if line.startswith("  W")]
    assert [line.split()[0] for line in lines] == [f"W{running}", f"W{run_out}"]
    assert "until" in lines[0] and "ran out" in lines[1]
    page = client_as("admin").get("/status/").text
    assert [f">W{pk}<" in page for pk in (running, run_out, long_over, lifted)] == [True, True, False, False]


def test_a_link_that_was_sent_after_the_backup_gets_a_kind_page(client):
    Policy.objects.create(pk=1, public_pages=True)
    links = [f"/w/{uuid4()}/", question_path(Question(pk=7)), "/p/7.unknown/"]

    def kind(link):
        response = client.get(link)
        assert response.status_code == 404
        return "does not mean that the danger is over" in response.text

    assert not any(map(kind, links))
    restored()
    assert all(map(kind, links)) and not kind("/absent/")
    Restore.objects.update(time=timezone.now() - timedelta(days=31))
    assert not any(map(kind, links))
