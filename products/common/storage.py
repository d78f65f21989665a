"""File storage whose files are whole and on disk by the time that `save` returns."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage

from radar.text import Text

DISK_FULL = Text("the disk is full", "磁盘已满")
_AWAY = Text("the file storage cannot be reached, or lacks the file", "文件存储无法访问，或其中缺少该文件")


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


class StorageError(Exception):
    """The storage failed, which is no fault of the file. It may work again later."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


@contextmanager
def using_storage() -> Iterator[None]:
    """Each kind of storage has its own errors. A share that has dropped looks like a missing file."""
    try:
        yield
    except SoftTimeLimitExceeded:
        raise
    except Exception as error:
        raise StorageError(DISK_FULL if is_disk_full(error) else _AWAY) from error


class DurableStorage(FileSystemStorage):
    def _save(self, name: str, content: File) -> str:
        path = Path(self.path(name))
        new_folders = [folder for folder in path.parents if not folder.exists()]
        path.parent.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(path.parent).free < settings.MIN_FREE_BYTES + content.size:
            raise OSError(errno.ENOSPC, "The disk is full")
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".writing-") as draft:
            draft.writelines(content.chunks())
            draft.flush()
            os.fsync(draft.fileno())
            while True:
                try:
                    os.link(draft.name, self.path(name))  # atomic, and never overwrites
                    break
                except FileExistsError:
                    name = self.get_available_name(name)
        for entry in (path, *new_folders):
            _sync_folder(entry.parent)
        return name


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
