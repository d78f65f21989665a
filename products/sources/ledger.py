"""Which files have been seen and taken, so that none is fetched twice."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from hashlib import blake2b
from typing import NamedTuple
from uuid import UUID

from django.utils import timezone

from products.sources.files import File, to_bytes
from products.sources.models import SeenFile, Source

# A file that is absent may only be on a disk that is not mounted.
_KEEP_ABSENT = timedelta(days=30)
_BATCH = 2000


class Line(NamedTuple):
    stamp: str
    done: bool
    time: datetime


class Ledger:
    """The lines for one folder and all below it, read once and written through."""

    def __init__(self, source: Source | None, folder: str) -> None:
        self._source = source
        self._id = _digest(f"{source.pk if source else ''}:{folder}")
        self._rows = SeenFile.objects.filter(ledger=self._id)
        self._lines = {row[0]: Line(*row[1:]) for row in self._rows.values_list("id", *Line._fields).iterator()}

    def line(self, file: File) -> Line | None:
        """None if the file is new or has changed."""
        line = self._lines.get(self._key(file.path))
        return line if line and line.stamp.startswith(file.stamp) else None

    def hold(self, files: Iterable[File], until: datetime) -> None:
        self._write({self._key(file.path): Line(file.stamp, False, until) for file in files})

    def finish(self, file: File) -> None:
        self._write({self._key(file.path): Line(file.stamp, True, timezone.now())})

    def keep_only(self, paths: Iterable[str]) -> None:
        """Forgets old lines of files that are gone."""
        before = timezone.now() - _KEEP_ABSENT
        old = {key for key, line in self._lines.items() if line.time < before}
        if old and (present := {self._key(path) for path in paths}):
            gone = list(old - present)
            for start in range(0, len(gone), _BATCH):
                self._rows.filter(pk__in=gone[start : start + _BATCH]).delete()
            for key in gone:
                del self._lines[key]

    def clear(self) -> None:
        self._rows.delete()
        self._lines.clear()

    def _write(self, lines: dict[UUID, Line]) -> None:
        rows = [SeenFile(key, ledger=self._id, source=self._source, **line._asdict()) for key, line in lines.items()]
        SeenFile.objects.bulk_create(
            rows, _BATCH, update_conflicts=True, unique_fields=["id"], update_fields=Line._fields
        )
        self._lines |= lines

    def _key(self, path: str) -> UUID:
        return _digest(path, self._id.bytes)


def finished_folders(source: Source) -> Ledger:
    """The dated folders that are past and have nothing left to take."""
    return Ledger(source, "finished")


def _digest(text: str, salt: bytes = b"") -> UUID:
    return UUID(bytes=blake2b(to_bytes(text), digest_size=16, salt=salt).digest())
