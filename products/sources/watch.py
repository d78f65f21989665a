"""The watched folder: takes in each file that appears, as soon as it is finished."""

import heapq
import logging
import os
import signal
import time
from contextlib import closing
from itertools import count
from pathlib import Path

from django.db import Error as DatabaseError
from django.db import connection

from products.common import pulses
from products.sources.files import File, MissingError, UnfinishedError, UnreadableError, readable
from products.sources.handover import CANNOT_STORE, take_volume
from products.sources.ledger import Ledger
from products.sources.places.folder import check_root, is_share, look_at, read_finished
from products.sources.tree import Tree
from radar.formats.limits import FILE_BYTES, LimitError

logger = logging.getLogger(__name__)

TICK_S = 0.2
QUIET_S = 0.5
QUIET_ON_SHARE_S = 5.0  # there, nothing else tells that a writer has finished
RETRY_FILE_S = 10.0
RETRY_STORING_S = 2.0
_TIDY_EVERY_S = 86400
_PULSE_EVERY_S = 2


def watch(directory: Path) -> None:
    """Runs until SIGTERM."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(Watcher(directory)) as watcher:
            logger.info("watching %s", readable(watcher.root))
            while True:
                time.sleep(watcher.step())
    except KeyboardInterrupt:
        pulses.forget_folder(readable(str(directory.resolve())))
        connection.close()
        os._exit(0)  # all is stored by now, and freeing a large folder's records takes seconds


class Watcher:
    def __init__(self, directory: Path) -> None:
        self.root = str(directory.resolve())
        check_root(self.root)
        self._tree = Tree(self.root)
        self._ledger: Ledger | None = None
        self._pending: dict[str, File] = {}
        # Heaps, by when a file may be read and by its age. An entry counts while its file is the one in `_pending`.
        self._waiting: list[tuple[float, int, File]] = []
        self._ready: list[tuple[float, int, File]] = []
        self._order = count()
        self._at_start: set[str] | None = None
        self._reported: set[str] = set()
        self._outage = False
        self._tidy_at = self._pulse_at = 0.0

    def close(self) -> None:
        self._tree.close()

    def step(self) -> float:
        """Does about one tick of work. Returns the seconds to rest."""
        if time.monotonic() >= self._pulse_at:
            open_to_us = os.access(self.root, os.R_OK | os.X_OK)
            pulses.report_folder(readable(self.root), open_to_us and not (self._outage and self._pending))
            self._pulse_at = time.monotonic() + _PULSE_EVERY_S
        try:
            if self._ledger is None:
                self._ledger = Ledger(None, self.root)
            self._notice(self._ledger)
            self._take_ready(self._ledger)
            if time.monotonic() >= self._tidy_at:
                self._ledger.keep_only(self._tree.paths())
                self._tidy_at = time.monotonic() + _TIDY_EVERY_S
        except (DatabaseError, OSError) as error:
            if not self._outage:
                logger.warning("files wait in %s, as they cannot be stored: %s", readable(self.root), error)
            self._outage = True
            if isinstance(error, DatabaseError):
                connection.close()
            return RETRY_STORING_S
        return 0 if self._ready else TICK_S

    def _notice(self, ledger: Ledger) -> None:
        changed = []
        for path in self._tree.changes():
            file = look_at(path)
            if not file or not file.size_bytes or ledger.line(file):
                self._drop(path)
            elif file != self._pending.get(path):
                changed.append(file)
        if self._at_start is None:
            self._at_start = {file.path for file in changed}
        if changed:
            ready_at = time.monotonic() + (QUIET_ON_SHARE_S if is_share(self.root) else QUIET_S)
            for file in changed:
                self._hold(file, ready_at)

    def _take_ready(self, ledger: Ledger) -> None:
        now = time.monotonic()
        while self._waiting and self._waiting[0][0] <= now:
            _, order, file = heapq.heappop(self._waiting)
            # What arrives now passes what lay there at the start, whatever the names say.
            head_start_s = 0 if file.path in (self._at_start or ()) else 1e10
            heapq.heappush(self._ready, (-(file.time_s or 0) - head_start_s, order, file))
        deadline = time.monotonic() + TICK_S
        while self._ready and time.monotonic() < deadline:
            file = self._ready[0][2]
            if self._pending.get(file.path) is file:
                self._take(file, ledger)
            heapq.heappop(self._ready)  # only now, so that a file which could not be stored keeps its place

    def _take(self, file: File, ledger: Ledger) -> None:
        try:
            FILE_BYTES.check(file.size_bytes or 0)
            take_volume(read_finished(file, seen_open=self._tree.seen_open(file.path)), file, self.root)
        except MissingError:
            self._drop(file.path)
            return
        except UnfinishedError:
            self._hold(look_at(file.path) or file, time.monotonic() + QUIET_S)
            return
        except LimitError as error:
            logger.warning("%s is left out: %s", readable(file.path), error)
        except CANNOT_STORE:
            raise
        except Exception as error:  # no one file may stop the others
            if file.path not in self._reported:
                unforeseen = not isinstance(error, UnreadableError)
                logger.warning("%s will be tried again: %s", readable(file.path), error, exc_info=unforeseen)
            self._reported.add(file.path)
            self._hold(file, time.monotonic() + RETRY_FILE_S)
            return
        ledger.finish(file)
        self._drop(file.path)
        self._outage = False

    def _hold(self, file: File, ready_at: float) -> None:
        self._pending[file.path] = file
        heapq.heappush(self._waiting, (ready_at, next(self._order), file))

    def _drop(self, path: str) -> None:
        self._pending.pop(path, None)
        self._reported.discard(path)
        if self._at_start:
            self._at_start.discard(path)
