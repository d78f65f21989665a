"""One poll of one source: list it, note what is new, and fetch what has stopped changing, newest first."""

import contextlib
import logging
import time
from datetime import datetime, timedelta
from itertools import islice

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from products.common import outward
from products.common.database.locks import hold_for_session
from products.network.environment.forecasts import import_forecasts
from products.network.environment.soundings import import_soundings
from products.sources.failures import explain, without_password
from products.sources.files import File, MissingError, UnfinishedError, UnreadableError, name_under
from products.sources.finding import Search, about, folders_due, is_skipped, root_is_empty
from products.sources.handover import CANNOT_STORE, DATABASE_AWAY, take_volume
from products.sources.ledger import Ledger, finished_folders
from products.sources.models import Source
from products.sources.places import visit
from products.sources.places.base import Place
from radar.formats.limits import FILE_BYTES, Limit, LimitError
from radar.formats.names import time_in
from radar.tables.decoding import MAX_BYTES
from radar.text import InputError, Text

logger = logging.getLogger(__name__)

# A poll starts no more work after this long, so that the next one finds new files ahead of a backlog.
TURN_S = 5.0
RETRY_FILE = timedelta(minutes=1)
_LONGEST_PAUSE_AFTER_FAILURE_S = 60
# Where each file's size costs a request, only these are checked for changes once taken.
_RECHECK_FOR = timedelta(minutes=30)
_MOST_RECHECKED = 50
_SOUNDING_BYTES = Limit(MAX_BYTES, "bytes in a file of soundings", "探空文件的字节数")


def poll(source_id: int) -> None:
    """Does nothing unless the source is due and no other worker has it."""
    with hold_for_session("source", source_id) as won:
        if won and (source := due().filter(pk=source_id).select_related("site").first()):
            _poll(source)


def due() -> QuerySet[Source]:
    now = timezone.now()
    # No wait is longer than the interval, unless the clock has been set back.
    clock_went_back = Q(due_at__gt=now + (F("interval_s") + 5) * timedelta(seconds=1))
    sources = Source.objects.filter(Q(due_at__lte=now) | clock_went_back, enabled=True)
    return sources.exclude(address__contains="://") if outward.is_held() else sources


def _poll(source: Source) -> None:
    started = timezone.now()
    try:
        with visit(source) as place:
            record(source, host_key=source.host_key)
            turn = _Turn(source, place)
            caught_up = turn.run(started)
            if turn.closed:
                raise InputError(turn.closed.en, turn.closed.zh)
    except DATABASE_AWAY:
        raise
    except Exception as error:  # four protocols' libraries, and whatever a server sends them
        record_error(source, explain(error))
        pause = timedelta(seconds=min(source.interval_s, _LONGEST_PAUSE_AFTER_FAILURE_S))
        record(source, failing=True, host_key=source.host_key, due_at=timezone.now() + pause)
        return
    if source.failing:
        logger.info("source %r works again", source.name)
    if turn.problem:
        record_error(source, turn.problem)
    record(
        source,
        failing=False,
        catching_up=turn.cut_short,
        last_success_at=timezone.now(),
        caught_up_at=started if caught_up else source.caught_up_at,
        due_at=started if turn.cut_short else turn.due_at,
    )


def record(source: Source, **fields: object) -> None:
    """What was learnt with settings that have been edited since is dropped."""
    Source.objects.filter(pk=source.pk, edited_at=source.edited_at).update(**fields)


def record_error(source: Source, text: Text) -> None:
    text = without_password(text, source)
    repeated = source.last_error_at and timezone.now() - source.last_error_at < 2 * RETRY_FILE
    if text.en != source.last_error or not repeated:
        logger.warning("source %r: %s", source.name, text)
    record(source, last_error=text.en, last_error_zh=text.zh, last_error_at=timezone.now())


class _Turn:
    def __init__(self, source: Source, place: Place) -> None:
        self.source, self.place = source, place
        self.due_at = timezone.now() + timedelta(seconds=source.interval_s)
        self.problem: Text | None = None
        self.closed: Text | None = None  # why a folder that should have new files cannot be listed
        self.cut_short = False
        self._quiet = timedelta(seconds=source.quiet_s)
        self._deadline = float("inf")

    def run(self, now: datetime) -> bool:
        """Returns whether every past folder is finished."""
        current, past = folders_due(self.source, self.place.address, now)
        exists = [self._visit(folder, current=True)[0] for folder in current]
        if not any(exists) and root_is_empty(self.place):
            return False
        finished, caught_up = finished_folders(self.source), True
        for folder in past:
            if finished.line(File(folder)):
                continue
            if self._out_of_time():
                return False
            if self._visit(folder, current=False)[1]:
                finished.finish(File(folder))
                self._start_clock()
            else:
                caught_up = False
        return caught_up and not self.cut_short

    def _visit(self, folder: str, current: bool) -> tuple[bool, bool]:
        """Whether the folder exists, and whether it has nothing left to take."""
        listed_at = timezone.now()
        search = Search(self.source, self.place).run(folder)
        self.problem = self.problem or next(iter(search.problems), None)
        if current and search.problems and not search.exists:
            self.closed = search.problems[0]
        if not search.files:
            return search.exists, not search.problems
        ledger = Ledger(self.source, folder)
        if not search.problems:
            ledger.keep_only(file.path for file in search.files)
        new = [file for file in search.files if file.stamp and not ledger.line(file)]
        self._hold(ledger, new, self._quiet)
        if current:
            self._recheck(ledger, search.files)
        elif new:
            self._start_clock()
        for file in search.files:
            line = ledger.line(file)
            if line and line.done:
                continue
            if line and line.time > listed_at:
                self.due_at = min(self.due_at, line.time)
            elif not self._out_of_time():
                self._start_clock()
                self._try(ledger, file)
        left = any(not (line := ledger.line(file)) or not line.done for file in search.files)
        return search.exists, not left and not search.problems

    def _recheck(self, ledger: Ledger, files: list[File]) -> None:
        """A file taken lately may have had a writer that paused, and a name without a time may be used again."""
        taken = [(file, line.time) for file in files if not file.stamp and (line := ledger.line(file)) and line.done]
        lately = timezone.now() - _RECHECK_FOR
        fresh = (file for file, time in taken if time > lately and time_in(file.path))
        timeless = (file for file, _ in taken if not time_in(file.path))
        for file in (*islice(fresh, _MOST_RECHECKED), *islice(timeless, _MOST_RECHECKED)):
            with contextlib.suppress(UnreadableError):
                if not ledger.line(described := self.place.describe(file)):
                    self._hold(ledger, [described], self._quiet)

    def _try(self, ledger: Ledger, file: File) -> None:
        limit = _SOUNDING_BYTES if self.source.content == Source.Content.SOUNDINGS else FILE_BYTES
        try:
            if not file.stamp:
                file = self.place.describe(file)
                if not ledger.line(file):
                    self._hold(ledger, [file], self._quiet)
                    return
            data = None if is_skipped(self.source, file) else self.place.fetch(file, limit)
        except UnfinishedError:
            self._hold(ledger, [file], self._quiet)
            return
        except LimitError as error:
            self.problem, data = about(file.path, error.text), None
        except Exception as error:
            self._hold(ledger, [file], RETRY_FILE)  # so that a file on which the server hangs stops no other
            if not isinstance(error, UnreadableError):
                raise
            if not isinstance(error, MissingError):
                self.problem = about(file.path, error.text)
            return
        try:
            if data:
                self._take(data, file)
        except CANNOT_STORE:
            raise
        except Exception as error:
            self.problem = about(file.path, explain(error))
            if not isinstance(error, InputError):
                self._hold(ledger, [file], RETRY_FILE)
                return
        ledger.finish(file)

    def _take(self, data: bytes, file: File) -> None:
        root = self.place.address.root
        if self.source.content == Source.Content.VOLUMES:
            take_volume(data, file, root, self.source.site)
        elif self.source.content == Source.Content.MODELS:
            import_forecasts(data, file.path)
        else:
            named = time_in(file.path)
            import_soundings(data, self.source.site, named_time=named and named.replace(tzinfo=self.source.zone))
        record(self.source, last_file=name_under(root, file.path)[-255:], last_file_at=timezone.now())

    def _hold(self, ledger: Ledger, files: list[File], wait: timedelta) -> None:
        if files:
            until = timezone.now() + wait
            ledger.hold(files, until)
            self.due_at = min(self.due_at, until)

    def _start_clock(self) -> None:
        """Only once something is achieved, or slow listings could use up every turn."""
        self._deadline = min(self._deadline, time.monotonic() + TURN_S)

    def _out_of_time(self) -> bool:
        self.cut_short = time.monotonic() >= self._deadline
        return self.cut_short
