"""Which folders a source's address means, and the files in them."""

import contextlib
import posixpath
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fnmatch import fnmatchcase

from products.sources.address import Address
from products.sources.files import File, MissingError, UnreadableError, is_wanted, readable, spellings
from products.sources.models import Source
from products.sources.places.base import Listing, Place
from radar.formats.limits import Limit
from radar.text import Text

# A dated folder is listed at every poll until this long after its end, for files that come late.
OPEN_FOR = timedelta(days=1)
_CLOCK_AHEAD = timedelta(hours=1)
_DEEPEST = 8
FOLDERS = Limit(5_000, "folders in one poll; put the date in the address", "一次轮询的目录数（请在地址中使用日期）")
FILES = Limit(500_000, "files in one poll; put the date in the address", "一次轮询的文件数（请在地址中使用日期）")


def folders_due(source: Source, address: Address, now: datetime) -> tuple[list[str], list[str]]:
    """The open folders, and the past ones since the source last caught up. Both are newest first."""
    if not address.dated:
        return [address.path], []

    def back_to(start: datetime) -> list[str]:
        step, end = timedelta(hours=1 if address.hourly else 24), now + _CLOCK_AHEAD
        times = [end - count * step for count in range((end - start) // step + 1)]
        return list(dict.fromkeys(address.at(time.astimezone(source.zone)) for time in [*times, start]))

    current = back_to(now - OPEN_FOR)
    start = source.since or source.created_at - OPEN_FOR
    if source.caught_up_at:
        start = max(start, source.caught_up_at - OPEN_FOR)
    return current, [folder for folder in back_to(min(start, now)) if folder not in current]


def about(path: str, text: Text) -> Text:
    return Text(f"{readable(path)}: {text.en}", f"{readable(path)}：{text.zh}")


@dataclass
class Search:
    """One walk through a folder, which may hold wildcards, and everything below it."""

    source: Source
    place: Place
    files: list[File] = field(default_factory=list)  # newest first
    problems: list[Text] = field(default_factory=list)
    exists: bool = False
    _listed: int = 0

    def run(self, folder: str) -> "Search":
        for spelling in spellings(folder):
            with contextlib.suppress(MissingError):
                self._walk(spelling, 0, top=True)
                break
        self.files.sort(key=lambda file: (file.time_s or 0, file.path), reverse=True)
        return self

    def _walk(self, path: str, depth: int, top: bool = False) -> None:
        pieces = path.split("/")
        wild = next((index for index, piece in enumerate(pieces) if "*" in piece), None) if depth == 0 else None
        folder = "/".join(pieces[:wild]) or "/"
        if not (listing := self._list(folder, top)):
            return
        subfolders = [subfolder for subfolder in listing.folders if is_wanted(posixpath.basename(subfolder))]
        if wild is not None:
            for subfolder in subfolders:
                name = posixpath.basename(subfolder)
                if "*" not in name and fnmatchcase(readable(name), readable(pieces[wild])):
                    self._walk("/".join([subfolder, *pieces[wild + 1 :]]), 0)
            return
        self.exists = True
        self.files += filter(self._counts, listing.files)
        FILES.check(len(self.files))
        if subfolders and depth == _DEEPEST:
            self.problems.append(about(folder, Text("its subfolders lie too deep", "子目录层级过深")))
            return
        for subfolder in subfolders:
            self._walk(subfolder, depth + 1)

    def _list(self, folder: str, top: bool) -> Listing | None:
        self._listed += 1
        FOLDERS.check(self._listed)
        try:
            return self.place.list(folder)
        except MissingError:
            if top:
                raise
        except UnreadableError as error:
            self.problems.append(about(folder, error.text))
        return None

    def _counts(self, file: File) -> bool:
        name = readable(posixpath.basename(file.path)).lower()
        patterns = self.source.patterns.lower().translate(str.maketrans(",;，；", "    ")).split() or ["*"]
        matches = any(fnmatchcase(name, pattern) for pattern in patterns)
        return matches and is_wanted(name) and not is_skipped(self.source, file)


def is_skipped(source: Source, file: File) -> bool:
    """An empty file is one whose writer has yet to begin."""
    too_old = source.since is not None and (file.time_s or float("inf")) < source.since.timestamp()
    return too_old or file.size_bytes == 0


def root_is_empty(place: Place) -> bool:
    """As it is while a disk is not mounted. UnreadableError if it is not there at all."""
    root, failure = place.address.root, UnreadableError("", "")
    for spelling in spellings(root):
        try:
            return place.list(spelling) == Listing()
        except UnreadableError as error:
            failure = error
    text = about(root, failure.text)
    raise UnreadableError(text.en, text.zh)
