"""In a burst of live volumes, those that may hold hail go first, and nothing else changes."""

import os
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from products.ingest.models import Volume
from products.storms import tasks
from products.storms.models import Cell
from products.storms.volumes import processing, triage
from radar.simulator import rain_shield
from tests.volumes import SITE, ingest

pytestmark = pytest.mark.usefixtures("tasks_run")
RAIN = [rain_shield(0, 0, radius_km=100)]


@pytest.fixture
def messages(monkeypatch):
    """Those for the queue of calm volumes, while a burst waits."""
    sent = []
    monkeypatch.setattr(triage, "live_volumes_waiting", lambda: triage.BURST)
    monkeypatch.setattr(triage, "_idle_cores", lambda: 1)
    for module in (processing, tasks):
        monkeypatch.setattr(module, "enqueue", lambda name, queue: sent.append((name, queue)))
    return sent


def live(code, minutes_ago=3, **options):
    start = timezone.now().replace(second=0, microsecond=0) - timedelta(minutes=minutes_ago)
    return ingest(site=replace(SITE, code=code), start=start, **options)


def statuses():
    return dict(Volume.objects.values_list("site_code", "status"))


def test_a_hailstorm_passes_the_rain_which_follows_in_order_of_time(messages):
    live("Z0001", storms=RAIN), live("Z0002", 9, storms=RAIN), live("Z0003")
    assert statuses() == {"Z0001": "queued", "Z0002": "queued", "Z0003": "done"}
    assert Cell.objects.filter(level="severe").exists()
    assert messages == [(tasks.process_calm_volume.name, "calm")] * 2
    tasks.process_calm_volume()
    assert statuses() == {"Z0001": "queued", "Z0002": "done", "Z0003": "done"}
    tasks.process_calm_volume()
    assert set(statuses().values()) == {"done"} and len(messages) == 2


def test_nothing_is_put_off_without_a_burst_or_among_old_volumes(messages, monkeypatch):
    assert live("Z0001", 600, storms=RAIN).status == "done"
    monkeypatch.setattr(triage, "live_volumes_waiting", lambda: triage.BURST - 1)
    assert live("Z0002", storms=RAIN).status == "done"


def test_rain_gives_way_to_arriving_files_but_not_for_long(messages, monkeypatch):
    live("Z0001", storms=RAIN), live("Z0002", storms=RAIN)
    monkeypatch.setattr(triage, "_idle_cores", lambda: 0)
    Volume.objects.update(received_at=timezone.now() + timedelta(minutes=1))
    tasks.process_calm_volume()
    assert set(statuses().values()) == {"queued"} and len(messages) == 3
    Volume.objects.filter(site_code="Z0001").update(received_at=timezone.now() - timedelta(minutes=2))
    tasks.process_calm_volume()
    assert statuses() == {"Z0001": "done", "Z0002": "queued"}


def test_a_calm_volume_whose_message_is_lost_is_swept_up(messages):
    live("Z0001", storms=RAIN)
    Volume.objects.update(status_at=timezone.now() - timedelta(minutes=1))
    tasks.sweep()
    assert statuses() == {"Z0001": "done"}


@pytest.mark.parametrize("seed", "0123")
def test_a_worker_takes_live_then_calm_then_old_volumes_whatever_its_hash_seed(seed):
    code = """
from kombu import Queue
from hailsite.celery import app
with app.connection() as connection:
    queues, taken = [Queue(name) for name in ("backlog", "calm", "live")], []
    for queue in queues * 2:
        connection.Producer().publish(queue.name, routing_key=queue.name)
    with connection.Consumer(queues, callbacks=[lambda body, _: taken.append(body)], no_ack=True):
        while len(taken) < 6:
            connection.drain_events(timeout=30)
print(*taken)
"""
    command = [sys.executable, "-c", code]
    said = subprocess.run(
        command,
        env=os.environ | {"PYTHONHASHSEED": seed, "DJANGO_SETTINGS_MODULE": "hailsite.settings"},
        capture_output=True,
        text=True,
    )
    assert said.stdout == "live live calm calm backlog backlog\n", said.stderr
