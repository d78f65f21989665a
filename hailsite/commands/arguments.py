"""Arguments that several commands take, and what they print of them."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from radar.text import InputError

if TYPE_CHECKING:
    from products.network.models import Site
    from radar.model.environment import Environment

T = TypeVar("T")

TIME_HELP = "ISO 8601; UTC unless a zone is given"


def iso_time(word: str) -> datetime:
    try:
        time = datetime.fromisoformat(word)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{word!r} is not a time such as 2024-05-03T06:00Z") from None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def add_heights(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--h0", type=float, metavar="KM", help="height of 0 °C above sea level")
    parser.add_argument("--h20", type=float, metavar="KM", help="height of −20 °C above sea level")


def given_heights(args: argparse.Namespace) -> "Environment | None":
    from radar.environment import manual_environment

    if (args.h0 is None) != (args.h20 is None):
        raise InputError("give --h0 and --h20 together", "--h0 和 --h20 须同时给出")
    return None if args.h0 is None else manual_environment(args.h0, args.h20)


def add_language(parser: argparse.ArgumentParser) -> None:
    locale = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG") or ""
    default = "zh" if locale.startswith("zh") else "en"
    parser.add_argument("--lang", choices=("en", "zh"), default=default, help="default: the locale's")


def stored_site(code: str) -> "Site":
    from products.network.models import Site

    if site := Site.objects.filter(code=code.upper()).first():
        return site
    raise InputError(f"there is no site {code!r}; load it with `hailsite import sites`", f"没有站点 {code!r}")


def print_account(taken: Iterable[object], skipped: Iterable[object]) -> None:
    """On stderr, so that stdout has only the result."""
    for line in (*taken, *(f"skipped {reason}" for reason in skipped)):
        print(line, file=sys.stderr)


def _files_at(paths: Iterable[Path]) -> list[Path]:
    """Each file, and all that lie under each folder."""
    found = []
    for path in paths:
        inside = sorted(one for one in path.rglob("[!.]*") if one.is_file()) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path}: the folder is empty", f"{path}：文件夹为空")
        found += inside
    return found


def read_each(paths: Iterable[Path], read: Callable[[bytes, str], T]) -> Iterator[T]:
    """A file that was named must be good. A bad one that only lies in a folder gets a line on stderr."""
    from radar.formats.limits import PACKED_BYTES
    from radar.formats.reading import read_bounded

    named, count = list(paths), 0
    for path in _files_at(named):
        try:
            yield read(read_bounded(path, PACKED_BYTES), path.as_posix())
            count += 1
        except InputError as error:
            if path in named:
                raise InputError(f"{path}: {error.text.en}", f"{path}：{error.text.zh}") from None
            print_account((), [f"{path}: {error}"])
    if not count:
        raise InputError(f"{named[0]}: no file in it can be used", f"{named[0]}：其中没有可用的文件")


def load_file(path: Path | None, read: Callable[[bytes], T]) -> T | None:
    if path is None:
        return None
    from radar.tables import read_limited

    with naming(path):
        return read(read_limited(path))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before any error with it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error.text.en}", f"{path}：{error.text.zh}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}", f"{path}：{error.strerror}") from None
