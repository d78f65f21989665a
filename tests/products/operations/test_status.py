from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
import redis
from django.db import OperationalError, connection, transaction
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from products.accounts.models import Token
from products.common import outward, pulses
from products.common.tasks import broker
from products.exchange import tasks
from products.exchange.models import Delivery, Webhook
from products.ingest.models import Volume
from products.ingest.receiving import receive
from products.network.models import Site
from products.notices.delivery import attempts
from products.operations import health, snapshot
from products.operations.disk import Disk
from products.operations.models import DiskReading
from products.operations.tasks import read_disk
from products.sources import polling
from products.sources.models import Source
from products.sources.watch import Watcher
from radar.judge.methods import METHODS
from tests.products.exchange.receiver import Receiver
from tests.volumes import SITE, ingest

pytestmark = pytest.mark.usefixtures("tasks_run")


@pytest.fixture(autouse=True)
def no_waiting_for_a_worker(monkeypatch):
    monkeypatch.setitem(health.CHECKS, "worker", lambda: False)


def samples(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name.removeprefix("hailsite_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_metrics_and_the_page_tell_ages_failures_and_deliveries(client_as):
    ingest(start=timezone.now().replace(microsecond=0) - timedelta(minutes=45))
    Site.objects.update(live=True)
    receive(b"not a volume", "<b>notes</b>.txt")
    Site.objects.create(code="Z0002", latitude=30, longitude=110, altitude_m=0)
    Source.objects.create(name='省"局', address="/absent", enabled=True, failing=True, last_error="no such folder")
    Delivery.objects.create(webhook=Webhook.objects.create(name="province", active=False), state="failed")

    found = samples(client_as("exporter", token=True))
    assert found["radar_data_age_seconds", SITE.code] == pytest.approx(45 * 60, abs=120)
    assert ("radar_data_age_seconds", "Z0002") not in found
    assert [found["volumes", status] for status in ("queued", "rejected", "failed")] == [0, 1, 0]
    assert (found["source_failing", '省"局'], found["deliveries", "failed"], found["queue_depth", "live"]) == (1, 1, 0)
    assert 0 < found["processing_seconds", "50"] <= found["latency_seconds", "95"]
    assert 0 < found["disk_free_bytes",] < found["disk_total_bytes",]

    page = client_as("forecaster").get("/status/").text
    for words in ("No radar worker answers", "quiet for 4", "no volume yet", "no such folder", "&lt;b&gt;notes"):
        assert words in page


def test_without_the_broker_queue_depths_are_unknown_and_not_zero(client_as, monkeypatch):
    def away(*_):
        raise redis.ConnectionError

    monkeypatch.setattr(snapshot, "queue_depth", away)
    monkeypatch.setitem(health.CHECKS, "broker", away)
    client = client_as("admin")
    found = samples(client)
    assert (found["healthy",], ("queue_depth", "live") in found) == (0, False)
    response = client.get("/healthz")
    assert (response.status_code, response.json()["failing"]) == (503, "broker")
    assert "The broker does not answer" in client.get("/status/").text


def test_a_method_that_raises_costs_no_volume_and_is_counted(client_as, monkeypatch):
    monkeypatch.setitem(METHODS, "vil", replace(METHODS["vil"], function=lambda evidence: 1 / 0))
    volume = ingest()
    cell = volume.cells.get(number=0)
    assert (volume.status, cell.level, "vil" in cell.methods_unknown) == ("done", "severe", True)
    client = client_as("admin")
    assert samples(client)["method_failures", "vil"] == volume.cells.count()
    assert "The method vil failed" in client.get("/status/").text


def test_health_names_a_worker_that_answers_but_takes_no_volume(db, monkeypatch):
    monkeypatch.setattr(health.current_app.control, "ping", lambda **_: [{"radar@here": {"ok": "pong"}}])
    now, long_ago = timezone.now(), timezone.now() - timedelta(minutes=5)
    waiting, other = (Volume.objects.create(size_bytes=1, status_at=now) for _ in range(2))
    assert health._worker()
    Volume.objects.filter(pk=waiting.pk).update(status_at=long_ago)
    for status, status_at, healthy in (
        ("queued", now, False),
        ("rejected", now, False),  # by the web server
        ("processing", long_ago, False),
        ("processing", now, True),
        ("done", now, True),  # a long backlog that moves
    ):
        Volume.objects.filter(pk=other.pk).update(status=status, status_at=status_at)
        assert health._worker() == healthy, status


def test_health_names_a_scheduler_or_a_watched_folder_that_has_stopped(client, monkeypatch, tmp_path):
    def failing():
        return client.get("/healthz").json()["failing"]

    monkeypatch.setitem(health.CHECKS, "worker", lambda: True)
    for part in ("scheduler", "chores", "delivery", "slow"):
        assert failing() == part
        pulses.beat(part)
    (folder := tmp_path / "radar").mkdir()
    with closing(Watcher(folder)) as watcher:
        watcher.step()
        assert failing() is None
        folder.rmdir()
        broker().delete(f"pulse:folder:{folder}")  # as it does by itself after a while
        watcher._pulse_at = 0
        watcher.step()
    assert failing() == "watcher"
    pulses.forget_folder(str(folder))
    assert failing() is None


def test_health_fails_when_nothing_can_be_written(client, settings):
    assert health.CHECKS["writing"]()
    least, settings.MIN_FREE_BYTES = settings.MIN_FREE_BYTES, 2**60
    assert client.get("/healthz").json()["failing"] == "writing"
    settings.MIN_FREE_BYTES = least
    with transaction.atomic():
        connection.cursor().execute("SET LOCAL transaction_read_only = on")
        assert health.first_failure() == "writing"
        transaction.set_rollback(True)


def test_without_the_database_the_metrics_say_unhealthy_and_nothing_else(client_as, monkeypatch):
    def away(*_):
        raise OperationalError

    client = client_as("exporter", token=True)
    monkeypatch.setattr(Token, "find", away)
    assert samples(client) == {("healthy",): 0}
    assert client.get("/warnings/").status_code == 503


def test_a_restored_copy_sends_and_polls_nothing_until_an_admin_releases_it(client_as):
    Source.objects.create(name="province", address="ftp://127.0.0.1:1/", enabled=True)
    with Receiver() as receiver:
        webhook = Webhook.objects.create(name="province", url=receiver.url)
        delivery = webhook.deliveries.create(body="{}")
        connection.cursor().execute(outward.HOLD_SQL)
        tasks.deliver()
        assert (Delivery.objects.get(pk=delivery.pk).attempts, polling.due().count()) == (0, 0)
        assert "Restored copy" in client_as("forecaster").get("/warnings/").text
        assert client_as("forecaster").post("/status/release/").status_code == 403
        client_as("admin").post("/status/release/")
        tasks.deliver()
    assert (Delivery.objects.get(pk=delivery.pk).state, polling.due().count()) == ("delivered", 1)


def test_polls_and_deliveries_go_on_after_the_clock_is_set_back():
    for name, ahead_s in (("on time", 5), ("an hour ahead", 3600)):
        due_at = timezone.now() + timedelta(seconds=ahead_s)
        Source.objects.create(name=name, address="/absent", enabled=True, due_at=due_at)
        Webhook.objects.create(name=name).deliveries.create(due_at=due_at)
    assert [one.name for one in (*polling.due(), *(due.webhook for due in attempts.due(Delivery, "webhook_id")))] == [
        "an hour ahead"
    ] * 2


@pytest.mark.parametrize(
    ("used_gb_by_hours_ago", "days", "words"),
    [
        ({0.5: 10}, None, "known after an hour"),
        ({12: 45}, 5, "about 5"),
        ({120: 0, 12: 49}, 5, "about 5"),  # a quiet day after a busy week
        ({120: 90, 12: 45}, 5, "about 5"),  # much was deleted by hand
        ({12: 51}, float("inf"), "not filling"),
    ],
)
def test_the_page_says_how_many_days_the_disk_will_last(client_as, monkeypatch, used_gb_by_hours_ago, days, words):
    monkeypatch.setattr(snapshot, "disk", lambda: Disk(free_bytes=51e9, total_bytes=101e9))
    for hours, used_gb in used_gb_by_hours_ago.items():
        DiskReading.objects.create(time=timezone.now() - timedelta(hours=hours), used_bytes=used_gb * 1e9)
    client = client_as("admin")
    assert samples(client).get(("disk_days_left",)) == pytest.approx(days, abs=0.1)
    assert words in client.get("/status/", headers={"Accept-Language": "en"}).text


def test_readings_of_the_disk_are_kept_for_a_week():
    DiskReading.objects.create(time=timezone.now() - timedelta(days=8), used_bytes=1)
    read_disk()
    assert DiskReading.objects.get().used_bytes > 1
