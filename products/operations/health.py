"""Whether the product works, layer by layer."""

import tempfile
from collections.abc import Callable
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import connection, transaction

from products.common import pulses
from products.common.tasks import CHORES, DELIVERY, RADAR_WORKER_NAME, SLOW, broker
from products.ingest.queueing import is_stalled
from products.operations.disk import disk


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return True


def _writing() -> bool:
    """A new table needs new room on the database's disk, while a new row might fit into an old page."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY TABLE health AS SELECT 1")
        transaction.set_rollback(True)
    with tempfile.TemporaryFile(dir=settings.DATA_DIR, buffering=0) as file:
        file.write(b"1")
    return disk().free_bytes >= settings.MIN_FREE_BYTES


def _delivery() -> bool:
    return pulses.is_alive(DELIVERY) and not pulses.is_alive(pulses.SENDING_FAILED)


def _worker() -> bool:
    answers = current_app.control.ping(pattern=f"{RADAR_WORKER_NAME}@*", matcher="glob", limit=1, timeout=2)
    return bool(answers) and not is_stalled()


CHECKS: dict[str, Callable[[], object]] = {
    "database": _database,
    "writing": _writing,
    "broker": lambda: broker().ping(),
    "worker": _worker,
    **{part: partial(pulses.is_alive, part) for part in (pulses.SCHEDULER, CHORES)},
    DELIVERY: _delivery,
    SLOW: partial(pulses.is_alive, SLOW),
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
