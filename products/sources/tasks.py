"""Starts the polls that are due.

Each runs in a thread of its own, not in one of the queue's few, which servers that do not answer would soon all hold.
"""

import logging
import threading
from collections import defaultdict

from django.db import Error as DatabaseError
from django.db import connection

from products.common.tasks import periodic
from products.sources.address import parse
from products.sources.models import Source
from products.sources.polling import due, poll, record, record_error
from radar.text import InputError

logger = logging.getLogger(__name__)

# A poll holds a database connection. Sources that are failing wait only for each other.
_WORKING, _FAILING = threading.Semaphore(8), threading.Semaphore(4)
_SERVERS = defaultdict[object, threading.Semaphore](lambda: threading.Semaphore(3))
_threads: dict[int, threading.Thread] = {}
_starting = threading.Lock()


@periodic(every_s=2)
def start_polls() -> None:
    with _starting:
        for source in due().order_by("due_at"):
            if source.pk in _threads and _threads[source.pk].is_alive():
                continue
            try:
                address = parse(source.address)
            except InputError as error:  # it did not come through the admin pages
                record_error(source, error.text)
                record(source, failing=True)
                continue
            server = _SERVERS[address.server if address.scheme else address.root]
            _threads[source.pk] = threading.Thread(target=_run, args=(source, server), name="poll", daemon=True)
            _threads[source.pk].start()


def _run(source: Source, server: threading.Semaphore) -> None:
    with server, _FAILING if source.failing else _WORKING:
        try:
            poll(source.pk)
        except DatabaseError as error:
            logger.warning("source %r waits for the database: %s", source.name, type(error).__name__)
        finally:
            connection.close()
