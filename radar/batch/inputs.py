"""The radar files behind a list of paths: files, folders at any depth, and the members of archives."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from radar.formats import is_bundle, members, read_path, read_volume
from radar.formats.archives import is_tar, is_zip
from radar.formats.compression import method_of
from radar.formats.limits import PACKED_BYTES
from radar.formats.reading import read_bounded
from radar.text import InputError, Text
from radar.volume import Volume

_DOCUMENT_SUFFIXES = {".csv", ".txt", ".md", ".log", ".json", ".jsonl", ".toml", ".xlsx", ".pdf", ".png", ".jpg"}
_LITTER = {"Thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class InputFile:
    name: str
    read: Callable[[], Volume]  # may be called again
    document: bool = False  # a table or picture, by its name, that only lies in a folder or archive with the rest


@dataclass(frozen=True)
class Problem:
    name: str
    reason: Text
    harmless: bool = False  # no radar data was lost by it


class Spool:
    """Keeps bytes in a temporary file until they are needed."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115

    def keep(self, data: bytes) -> Callable[[], bytes]:
        start = self._file.seek(0, os.SEEK_END)
        self._file.write(data)
        return partial(self._fetch, start, len(data))

    def close(self) -> None:
        self._file.close()

    def _fetch(self, start: int, size: int) -> bytes:
        self._file.seek(start)
        return self._file.read(size)


def input_files(paths: Iterable[Path], spool: Spool) -> Iterator[InputFile | Problem]:
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises where the parent is closed to us)
            yield from _in_file(path, spool, named=True)
            continue
        errors: list[OSError] = []
        files = sorted(_walk(path, errors))
        yield from (_unreadable(_shown(error.filename), error) for error in errors)
        if not errors and all(file.suffix.lower() in _DOCUMENT_SUFFIXES for file in files):
            yield Problem(_shown(path), Text("the folder holds no radar file", "文件夹中没有雷达文件"))
        for file in files:
            yield from _in_file(file, spool, named=False)


def _walk(folder: Path, errors: list[OSError]) -> Iterator[Path]:
    visited = set()
    for parent, folders, names in os.walk(folder, onerror=errors.append, followlinks=True):
        visited.add(Path(parent).resolve())
        folders[:] = [name for name in folders if name[0] != "." and Path(parent, name).resolve() not in visited]
        files = (Path(parent, name) for name in names if name[0] != "." and name not in _LITTER)
        yield from (file for file in files if not (file.is_fifo() or file.is_socket()))


def _in_file(path: Path, spool: Spool, *, named: bool) -> Iterator[InputFile | Problem]:
    name, document = _shown(path), not named and path.suffix.lower() in _DOCUMENT_SUFFIXES
    try:
        if document or not (data := _archive(path)):
            yield InputFile(name, partial(read_path, path.absolute()), document)
            return
        for member, content in members(data, f"{path.absolute().parent.name}/{path.name}"):
            read = partial(_read_kept, spool.keep(content), member)
            yield InputFile(f"{name}/{_shown(member)}", read, Path(member).suffix.lower() in _DOCUMENT_SUFFIXES)
    except InputError as error:
        yield Problem(name, error.text)
    except OSError as error:
        yield _unreadable(name, error)


def _archive(path: Path) -> bytes | None:
    """The file's bytes if it holds several files."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(512)
    if not (is_zip(head) or is_tar(head) or method_of(head)):
        return None
    data = read_bounded(path, PACKED_BYTES)
    return data if is_bundle(data) else None


def _read_kept(fetch: Callable[[], bytes], name: str) -> Volume:
    return read_volume(fetch(), name)


def _unreadable(name: str, error: OSError) -> Problem:
    return Problem(name, Text(f"cannot be read: {error.strerror}", f"无法读取：{error.strerror}"))


def _shown(path: Path | str) -> str:
    """A name as printable text. Files copied from a Chinese Windows often keep their GBK bytes."""
    pieces = []
    for piece in os.fsencode(path).split(b"/"):
        try:
            pieces.append(piece.decode())
        except UnicodeDecodeError:
            pieces.append(piece.decode("gb18030", "replace"))
    return "".join(letter if letter >= " " else "?" for letter in "/".join(pieces))
