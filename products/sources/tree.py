"""Noticing changes under a folder, at a cost that does not grow with the number of old files.

The kernel reports most changes at once. It says nothing of what other machines write to a share, and may drop reports,
so a few folders and files are also looked at in turn on every call.
"""

import contextlib
import logging
import os
import posixpath
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from inotify_simple import INotify, flags

from products.sources.files import MissingError, UnreadableError, is_wanted, readable
from products.sources.places.folder import entries_of, is_subfolder

logger = logging.getLogger(__name__)

_EVENTS = flags.CREATE | flags.MODIFY | flags.CLOSE_WRITE | flags.MOVED_TO | flags.MOVED_FROM | flags.DELETE
_LOOKS_A_CALL = 100
_REST_PER_LISTING = 50  # a busy folder is listed for at most one part in so many of the time
_COARSEST_CLOCK_S = 2
_OPEN_WITHOUT_WRITING_S = 600


@dataclass
class _Folder:
    files: dict[str, int] = field(default_factory=dict)  # path: inode
    version: tuple[int, int] | None = None
    rest_until: float = 0
    confirm_at: float | None = None  # a second change within one tick of the folder's clock does not show in it
    unreadable: bool = False


class Tree:
    def __init__(self, root: str) -> None:
        self._root = root
        self._folders = {root: _Folder()}
        self._watches: dict[int, str] = {}
        self._written_at: dict[str, float] = {}
        self._folder_round: Iterator[str] = iter(())
        self._file_round: Iterator[str] = iter(())
        self._inotify = None
        with contextlib.suppress(OSError):
            self._inotify = INotify()

    def close(self) -> None:
        if self._inotify:
            self._inotify.close()

    def paths(self) -> Iterator[str]:
        for folder in list(self._folders.values()):
            yield from list(folder.files)

    def seen_open(self, path: str) -> bool:
        """Whether it was written to and not closed since. Setting a file's time looks the same, so this expires."""
        return path in self._written_at and time.monotonic() - self._written_at[path] < _OPEN_WITHOUT_WRITING_S

    def changes(self) -> set[str]:
        """The files that may have changed; at first, all of them."""
        found = set(self._reported())
        folders = list(islice(self._folder_round, _LOOKS_A_CALL))
        if len(folders) < _LOOKS_A_CALL:
            self._folder_round = iter(list(self._folders))
        for path in {self._root, *folders}:
            if path in self._folders:
                found.update(self._refresh(path))
        files = list(islice(self._file_round, _LOOKS_A_CALL))
        if len(files) < _LOOKS_A_CALL:
            self._file_round = self.paths()
        return found.union(files)

    def _reported(self) -> Iterator[str]:
        parents = set()
        for event in self._inotify.read(timeout=0) if self._inotify else ():
            if event.mask & flags.Q_OVERFLOW:
                self._written_at.clear()
            elif event.mask & flags.IGNORED:
                self._watches.pop(event.wd, None)
            elif (parent := self._watches.get(event.wd)) in self._folders and is_wanted(event.name):
                path = posixpath.join(parent, event.name)
                if event.mask & flags.ISDIR:
                    parents.add(parent)
                    continue
                if event.mask & flags.MODIFY:
                    self._written_at[path] = time.monotonic()
                else:
                    self._written_at.pop(path, None)
                yield path
        for parent in parents:
            yield from self._list(parent)

    def _refresh(self, path: str) -> Iterator[str]:
        folder, now = self._folders[path], time.monotonic()
        if now < folder.rest_until:
            return
        version = None
        with contextlib.suppress(OSError):
            status = os.stat(path)  # noqa: PTH116
            version = (status.st_ino, status.st_ctime_ns)
        if version is None or version != folder.version:
            folder.version, folder.confirm_at = version, now + _COARSEST_CLOCK_S
            yield from self._list(path)
        elif folder.confirm_at and now >= folder.confirm_at:
            folder.confirm_at = None
            yield from self._list(path)

    def _list(self, path: str) -> Iterator[str]:
        folder, started = self._folders[path], time.monotonic()
        if self._inotify:
            with contextlib.suppress(OSError):  # out of watches: the rounds still cover it
                self._watches[self._inotify.add_watch(path, _EVENTS)] = path
        try:
            entries = [entry for entry in entries_of(path) if is_wanted(entry.name)]
        except UnreadableError as error:
            if isinstance(error, MissingError) and path != self._root:
                del self._folders[path]
                return
            if not folder.unreadable:
                logger.warning("%s: %s", readable(path), error)
            folder.unreadable, folder.version = True, None
            return
        subfolders = {entry.path for entry in entries if is_subfolder(entry)}
        before = folder.files
        folder.files = {entry.path: entry.inode() for entry in entries if entry.path not in subfolders}
        folder.unreadable, folder.rest_until = False, started + _REST_PER_LISTING * (time.monotonic() - started)
        yield from (file for file, inode in folder.files.items() if before.get(file) != inode)
        for subfolder in subfolders:
            if subfolder not in self._folders:
                self._folders[subfolder] = _Folder()
                yield from self._refresh(subfolder)
