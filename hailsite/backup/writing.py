"""Writes a backup, which is safe while the server runs."""

import contextlib
import io
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from tqdm import tqdm

from hailsite.backup.archive import DUMP, FILES, FORMAT, MANIFEST, SECRET_KEY, VERSION, check
from hailsite.backup.clients import CHUNK_BYTES, run_client
from hailsite.stack.database import is_empty
from products.cases.retention.files import files_kept
from products.common import scratch
from radar.model.clock import iso
from radar.text import InputError

_RADAR_FOLDERS = ("received/", "fields/")


def keep_room(folder: Path, least_bytes: float) -> None:
    if shutil.disk_usage(folder).free < least_bytes:
        least = f"{least_bytes / 2**30:.1f} GB"
        raise InputError(
            f"there is no room for the backup in {folder}, where {least} must stay free",
            f"{folder} 的空间不足以存放备份（须保留 {least}）",
        )


class _Draft(io.BufferedRandom):
    """A file that asks for room before each write."""

    def __init__(self, path: Path, need_room: Callable[[], None]) -> None:
        path.touch(mode=0o600)  # it holds the secret key and the passwords of sources
        super().__init__(io.FileIO(path, "r+"))
        self._need_room = need_room

    def write(self, data: Any) -> int:
        self._need_room()
        return super().write(data)


def back_up(target: Path, radar_since: datetime | None = None, need_room: Callable[[], None] | None = None) -> int:
    """Returns the number of files. `target` appears only once it is whole and checked.

    With `radar_since`, it leaves out the radar files and map fields that retention would remove before that time.
    """
    if target.exists():
        raise InputError(f"{target} exists already; name a new file", f"{target} 已存在，请另取文件名")
    if is_empty():
        raise InputError(
            f"there is nothing to back up in {settings.DATA_DIR}; check HAILSITE_DATA_DIR and DATABASE_URL",
            f"{settings.DATA_DIR} 中没有可备份的数据，请检查 HAILSITE_DATA_DIR 和 DATABASE_URL",
        )
    if not (place := target.absolute().parent).is_dir():
        raise InputError(f"there is no folder {place}", f"文件夹 {place} 不存在")
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "time": iso(timezone.now()),
        "migrations": sorted(MigrationLoader(connection).applied_migrations),
        "radar_since": radar_since and iso(radar_since),
    }
    with tempfile.TemporaryDirectory(dir=place, prefix=draft_prefix(target)) as folder:
        draft = Path(folder) / "backup"
        with _Draft(draft, need_room or (lambda: keep_room(place, settings.MIN_FREE_BYTES))) as file:
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(MANIFEST, json.dumps(manifest))
                archive.writestr(SECRET_KEY, settings.SECRET_KEY)
                # The database first: a file is stored before its row, so every row in the dump finds its file.
                with archive.open(DUMP, "w", force_zip64=True) as dump:
                    run_client("pg_dump", ["--format=custom"], output=dump)
                names = tqdm(_names(radar_since), "Copying", unit="file", disable=None)
                count = sum(_add_file(archive, name) for name in names)
            file.flush()
            os.fsync(file.fileno())
        check(draft)
        draft.rename(target)
    return count


def draft_prefix(target: Path) -> str:
    return f".{target.name}-"


def _names(radar_since: datetime | None) -> Iterator[str]:
    yield from _stored("", (scratch.FOLDER, *(_RADAR_FOLDERS if radar_since else ())))
    if radar_since:
        yield from sorted(name for name in files_kept(radar_since) if name.startswith(_RADAR_FOLDERS))


def _stored(folder: str, left_out: Collection[str]) -> Iterator[str]:
    with contextlib.suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        yield from (folder + name for name in sorted(files) if not name.startswith("."))
        for name in sorted(folders):
            if (inner := f"{folder}{name}/") not in left_out:
                yield from _stored(inner, left_out)


def _add_file(archive: zipfile.ZipFile, name: str) -> bool:
    try:
        file = default_storage.open(name)
    except FileNotFoundError:  # removed since it was listed
        return False
    with file, archive.open(FILES + name, "w", force_zip64=True) as member:
        shutil.copyfileobj(file, member, CHUNK_BYTES)
    return True
