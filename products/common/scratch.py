"""Files that only save work. Each can be made again, so a missing one is no fault and a backup leaves them out."""

import contextlib
import logging
from collections.abc import Iterator
from datetime import timedelta

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage
from django.utils import timezone

from products.common.storage import StorageError, using_storage

logger = logging.getLogger(__name__)

FOLDER = "scratch/"
DAYS = 3  # today and the two days before, by UTC


def _folders() -> list[str]:
    return [f"{FOLDER}{timezone.now() - timedelta(days=days):%Y-%m-%d}/" for days in range(DAYS)]


@contextlib.contextmanager
def _trying() -> Iterator[None]:
    try:
        with using_storage():
            yield
    except StorageError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            logger.warning("a scratch file could not be used: %r", error.__cause__)


def keep(name: str, data: bytes) -> None:
    with _trying():
        default_storage.save(_folders()[0] + name, ContentFile(data))


def find(name: str) -> File | None:
    """Open for reading."""
    for folder in _folders():
        with _trying():
            return default_storage.open(folder + name)
    return None


def drop(name: str) -> None:
    for folder in _folders():
        with _trying():
            default_storage.delete(folder + name)


def clear() -> None:
    """Removes the files of the days before those."""
    with _trying():
        for day in default_storage.listdir(FOLDER)[0]:
            if (folder := f"{FOLDER}{day}/") < _folders()[-1]:
                for name in (*default_storage.listdir(folder)[1], ""):
                    default_storage.delete(folder + name)
