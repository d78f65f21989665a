"""The layout of a backup, and the check that one is whole."""

import contextlib
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hailsite.backup.clients import run_client
from radar.text import InputError

FORMAT = "hailsite-backup"
VERSION = 1
MANIFEST, SECRET_KEY, DUMP, FILES = "manifest.json", "secret-key", "database.dump", "files/"


@contextlib.contextmanager
def opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The zip and its manifest. Damage that is met while it is open gets a plain message."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
                raise zipfile.BadZipFile("it is another kind of archive")
            yield archive, manifest
    except (zipfile.BadZipFile, KeyError, json.JSONDecodeError, EOFError, zlib.error) as error:
        cause = error.args[0] if error.args else "it is cut short"
        raise InputError(f"{path} is not a whole backup ({cause})", f"{path} 不是完整的备份（{cause}）") from None


def check(path: Path) -> None:
    """Reads every member against its checksum, and has PostgreSQL unpack the whole dump."""
    with opened(path) as (archive, _):
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        with archive.open(DUMP) as dump:
            run_client("pg_restore", [f"--file={os.devnull}"], source=dump)
