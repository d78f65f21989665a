"""Calibrations that never end hold up no notice."""

import sys

import requests

from tests.products.notices.stand_ins import Robot
from tests.real_data import ROOT
from tests.stack import Stack, eventually

# To the queue that the release used, as a broker may still hold them after an upgrade.
CALIBRATIONS = """
from products.common.tasks import enqueue
for number in range(1, 21):
    enqueue("products.verification.tasks.run_calibration", number, queue="chores")
"""
BROKEN_SOURCE = """
from datetime import UTC, datetime
from products.sources.models import Source
Source.objects.create(name="省局", address="{}", failing=True, edited_at=datetime(2020, 1, 1, tzinfo=UTC))
"""
DEPTH = "from products.common.tasks import queue_depth; print(queue_depth('slow'))"
BLOCKED = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'verification_calibration'::regclass"


def shell(stack, code):
    program, stack.program = stack.program, [sys.executable, str(ROOT / "manage.py")]
    printed = stack.command("shell", "--no-imports", "-c", code).stdout
    stack.program = program
    return printed


def failing(stack):
    return requests.get(f"{stack.url}/healthz", timeout=30).json()["failing"]


def test_a_notice_leaves_while_calibrations_hold_every_slow_thread(tmp_path):
    with Robot() as duty, Stack(tmp_path / "data", "--workers", 1).migrated() as stack:
        stack.command("notify", duty.wecom)
        with stack.connect() as database, database.transaction():
            database.execute("LOCK TABLE verification_calibration")
            shell(stack, CALIBRATIONS)
            eventually(lambda: database.execute(BLOCKED).fetchone()[0] >= 8)
            shell(stack, BROKEN_SOURCE.format(tmp_path / "absent"))
            eventually(lambda: "省局”连接失败" in "".join(duty.texts()))
            assert int(shell(stack, DEPTH)) >= 12 and failing(stack) is None
        eventually(lambda: int(shell(stack, DEPTH)) == 0)

        (slow,) = stack.processes("run slow")
        slow.suspend()
        eventually(lambda: failing(stack) == "slow")
        slow.kill()
        eventually(lambda: failing(stack) is None)
        (slow,) = stack.processes("run slow")
        slow.parent().kill()
        eventually(lambda: not slow.is_running() or slow.status() == "zombie")
