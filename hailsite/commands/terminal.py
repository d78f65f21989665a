"""What the commands that read many radar files print."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from radar.text import Text


@contextmanager
def progress() -> Iterator[tuple[Callable[[], object], Callable[[], object]]]:
    """Functions that count a file and that clear the count away, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda: None, lambda: None
        return
    from tqdm import tqdm

    with tqdm(unit=" files", leave=False) as bar:
        yield bar.update, bar.clear


def print_json(record: object) -> None:
    """In UTF-8, whatever the terminal."""
    line = json.dumps(record, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    sys.stdout.buffer.write(f"{line}\n".encode(errors="replace"))
    sys.stdout.buffer.flush()


def complain(name: str, reason: Text, language: str) -> None:
    print(f"{name}：{reason.zh}" if language == "zh" else f"{name}: {reason.en}", file=sys.stderr)
