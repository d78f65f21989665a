"""Whether the product works, layer by layer."""

from collections.abc import Callable
from functools import partial

from celery import current_app
from django.db import connection

from products.common import pulses
from products.common.tasks import CHORES, DELIVERY, RADAR_WORKER_NAME, SLOW, broker
from products.ingest.queueing import is_stalled


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return True


def _worker() -> bool:
    answers = current_app.control.ping(pattern=f"{RADAR_WORKER_NAME}@*", matcher="glob", limit=1, timeout=2)
    return bool(answers) and not is_stalled()


CHECKS: dict[str, Callable[[], object]] = {
    "database": _database,
    "broker": lambda: broker().ping(),
    "worker": _worker,
    **{part: partial(pulses.is_alive, part) for part in (pulses.SCHEDULER, CHORES, DELIVERY, SLOW)},
    "watcher": lambda: not pulses.failing_folders(),
}


def first_failure() -> str | None:
    for name, check in CHECKS.items():
        try:
            if not check():
                return name
        except Exception:  # whatever the cause, this part does not answer
            return name
    return None
