"""The stack's own checks, and its clock."""

import resource
import subprocess

import pytest

from hailsite.backup.restoring import blank_unknown_settings
from hailsite.stack import versions
from hailsite.stack.process import Backoff
from products.common import tasks
from radar.text import InputError
from tests.stack import HAILSITE


@pytest.mark.parametrize(
    ("name", "old", "enough"),
    [("Redis", "4.0.9", "6.0.16"), ("PostgreSQL", "13.14", "14.2"), ("PostGIS", "3.0.3", "3.2.0")],
)
def test_an_old_server_gets_a_plain_message(name, old, enough):
    versions.check(name, enough)
    with pytest.raises(InputError, match=f"{name} {old} is too old"):
        versions.check(name, old)


def test_the_pause_doubles_while_a_part_keeps_dying_and_is_forgotten_after_a_steady_run():
    backoff = Backoff(0)
    assert [backoff.died(backoff.start_at_s + 1) for _ in range(8)] == [1, 2, 4, 8, 16, 32, 60, 60]
    assert backoff.died(backoff.start_at_s + 600) == 1


def test_a_newer_pg_restores_settings_are_left_out_and_rows_that_look_like_them_are_not(tmp_path):
    rows = b"\nCOPY t (a) FROM stdin;\nSET b = 1;\n"
    (script := tmp_path / "script").write_bytes(b"SET transaction_timeout = 0;\nSET lock_timeout = 0;" + rows)
    blank_unknown_settings(script, {b"lock_timeout"})
    assert script.read_bytes().lstrip() == b"SET lock_timeout = 0;" + rows


def test_a_chore_has_no_time_of_expiry_and_does_not_pile_up(tasks_run, monkeypatch):
    sent = []
    chore = tasks.SCHEDULE["products.operations.tasks.pulse_chores"]
    with monkeypatch.context() as no_worker:
        no_worker.setattr("celery.canvas.Signature.apply_async", lambda self, **options: sent.append(options))
        chore.send()
        chore.send()
        assert sent == [{"queue": "chores", "retry": False}]
    tasks.signature(chore.name).apply()  # a worker takes it
    assert not tasks.broker().exists(f"waiting:{chore.name}")


def test_what_people_wait_for_is_never_queued_with_slow_work(db):
    queues = {name.removeprefix("products.").replace(".tasks", ""): one.queue for name, one in tasks.SCHEDULE.items()}
    urgent = """alerts.expire_warnings alerts.draft_late notices.notice_warnings watched.notice_threats storms.sweep
        reports.act_on_reports notices.notice_reports operations.notice_faults sources.start_polls"""
    slow = """cases.apply_retention cases.thin_results cases.suggest_cases reports.sweep verification.sweep
        storms.update_stored_results operations.watch_calibration exchange.prune notices.prune"""
    groups = urgent, slow, "exchange.sweep exchange.deliver"
    assert [{queues[name] for name in names.split()} for names in groups] == [{"chores"}, {"slow"}, {"delivery"}]


@pytest.mark.parametrize("start", [b"", b"PK\x03\x04", b"{"])
def test_a_file_of_four_gigabytes_is_refused_unread(tmp_path, start):
    with (huge := tmp_path / "huge").open("wb") as file:
        file.write(start)
        file.truncate(4 * 2**30)

    def refusal(*words):
        limit = (3 * 2**30,) * 2
        options = {
            "capture_output": True,
            "text": True,
            "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, limit),
        }
        done = subprocess.run([HAILSITE, *map(str, words)], **options)
        return done.returncode, done.stderr.count("\n")

    assert refusal("analyze", huge) == refusal("analyze", huge, "--sites", huge) == (1, 1)
