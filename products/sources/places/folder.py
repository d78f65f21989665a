"""Folders of this machine, mounted shares included."""

import contextlib
import errno
import fcntl
import os
import signal
import stat
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

from products.sources.files import File, MissingError, UnfinishedError, UnreadableError
from products.sources.models import Source
from products.sources.places.base import Listing, Place
from radar.formats.limits import Limit
from radar.text import InputError

_SHARES = ("nfs", "cifs", "smb", "fuse", "9p", "ceph", "virtiofs", "lustre", "gpfs")


class Folder(Place):
    def open(self, source: Source) -> None:
        check_root(self.address.root)

    def list(self, folder: str) -> Listing:
        entries = entries_of(folder)
        files = [file for entry in entries if (file := look_at(entry.path))]
        return Listing(files, [entry.path for entry in entries if is_subfolder(entry)])

    def download(self, file: File, limit: Limit) -> bytes:
        return read_finished(file)


def check_root(root: str) -> None:
    path = Path(root).resolve()
    if path == Path(settings.DATA_DIR).resolve() or path.is_relative_to(Path(settings.MEDIA_ROOT).resolve()):
        raise InputError(
            "this is Hailsite's own data folder; choose another", "这是 Hailsite 自身的数据目录，请另选目录"
        )


def entries_of(folder: str) -> list[os.DirEntry[str]]:
    with _explained(), os.scandir(folder) as entries:
        return list(entries)


def is_subfolder(entry: os.DirEntry[str]) -> bool:
    """Not a link, which may loop, nor our own data, where each file taken would appear again."""
    with contextlib.suppress(OSError):
        return entry.is_dir(follow_symlinks=False) and not Path(entry).samefile(settings.DATA_DIR)
    return False


def look_at(path: str) -> File | None:
    """None unless it is an ordinary file."""
    try:
        return _file(path, os.stat(path))  # noqa: PTH116  (a Path would double the cost of a large folder)
    except OSError:
        return None


def read_finished(file: File, *, seen_open: bool = False) -> bytes:
    """The file as it was listed. `seen_open` stands in where the kernel will not say if it has a writer."""
    with _explained(), open(file.path, "rb", opener=lambda path, flags: os.open(path, flags | os.O_NONBLOCK)) as stream:
        descriptor = stream.fileno()
        writer = _has_writer(descriptor)
        if (seen_open if writer is None else writer) or _file(file.path, os.fstat(descriptor)) != file:
            raise UnfinishedError
        data = stream.read(file.size_bytes)
        if _file(file.path, os.fstat(descriptor)) != file:
            raise UnfinishedError
        return data


def is_share(target: str | int) -> bool:
    """Whether other machines may write here, unseen by this one's kernel."""
    with contextlib.suppress(OSError):
        device = os.stat(target).st_dev  # noqa: PTH116  (it may be a descriptor)
        for mount in Path("/proc/self/mountinfo").read_text(errors="replace").splitlines():
            if mount.split()[2] == f"{os.major(device)}:{os.minor(device)}":
                return mount.partition(" - ")[2].startswith(_SHARES)
    return False


def _has_writer(descriptor: int) -> bool | None:
    """Linux refuses a read lease on a file that is open for writing. Only its owner, or root, may ask."""
    try:
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)  # a broken lease would otherwise kill us with SIGIO
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return True if error.errno == errno.EAGAIN and not is_share(descriptor) else None  # shares refuse at will
    return False


def _file(path: str, status: os.stat_result) -> File | None:
    return (
        File(path, status.st_size, status.st_mtime, str(status.st_mtime_ns)) if stat.S_ISREG(status.st_mode) else None
    )


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        raise MissingError from None
    except OSError as error:
        raise UnreadableError(f"it cannot be read ({error.strerror})", f"无法读取（{error.strerror}）") from None
