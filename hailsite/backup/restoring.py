"""Fills a new installation from a backup."""

import re
import tempfile
import zipfile
from collections.abc import Collection, Set
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection
from django.utils import timezone
from tqdm import tqdm

from hailsite.backup.archive import DUMP, FILES, SECRET_KEY, VERSION, opened
from hailsite.backup.clients import run_client
from hailsite.data_folder import replace_secret_key
from hailsite.stack.database import is_empty, migrate, unknown_migrations
from products.common import outward
from products.ingest.models import Volume, VolumeQuerySet
from products.ingest.queueing import requeue
from products.operations import restores
from products.operations.models import Backup, Restore
from radar.text import InputError

_SETTINGS_BYTES = 2**16
_BATCH = 10_000
# The key comes back, so a login that was ended after the backup would work again.
_END_LOGINS_SQL = "UPDATE public.django_session SET expire_date = 'epoch';"


@dataclass(frozen=True)
class Restored:
    files: int
    secret_key: str | None  # an early backup has none


def restore(source: Path) -> Restored:
    """Into an empty database only, so that nothing is ever overwritten."""
    if not is_empty():
        raise InputError(
            "this installation has data already; restore into a new HAILSITE_DATA_DIR, or an empty DATABASE_URL",
            "本系统已有数据，请恢复到新的 HAILSITE_DATA_DIR 或空的 DATABASE_URL",
        )
    with opened(source) as (archive, manifest):
        if manifest["version"] > VERSION or unknown_migrations(map(tuple, manifest["migrations"])):
            raise InputError(
                "the backup is from a later version of Hailsite; upgrade first", "备份来自更新的版本，请先升级"
            )
        backup_time = datetime.fromisoformat(manifest["time"])
        names = [name.removeprefix(FILES) for name in archive.namelist() if name.startswith(FILES)]
        for name in tqdm(names, "Copying", unit="file", disable=None):
            _restore_file(archive, name)
        if key := archive.read(SECRET_KEY).decode() if SECRET_KEY in archive.namelist() else None:
            replace_secret_key(key)  # it signed the links that people were sent
        # Last and in one transaction, so that a failed restore can be run again.
        _restore_database(archive, backup_time)
    migrate()
    Restore.objects.create(time=timezone.now(), backup_time=backup_time)
    Backup.objects.all().delete()  # they are the original's, and this installation must not remove their files
    mend_volumes(set(names), thinned=bool(manifest.get("radar_since")))
    return Restored(len(names), key)


def mend_volumes(names: Set[str], thinned: bool) -> None:
    """Makes the volumes agree with the files that the backup had."""

    def lacking(column: str) -> list[VolumeQuerySet]:
        rows = Volume.objects.exclude(**{column: ""}).values_list("pk", column).iterator()
        ids = [pk for pk, name in rows if name not in names]
        return [Volume.objects.filter(pk__in=ids[start : start + _BATCH]) for start in range(0, len(ids), _BATCH)]

    if thinned:  # as retention leaves them
        for volumes in lacking("file"):
            volumes.update(file="")
    for volumes in lacking("archive"):
        volumes.filter(file="").update(archive="")
        requeue(volumes)  # fields that were replaced while the backup ran are measured anew


def _restore_file(archive: zipfile.ZipFile, name: str) -> None:
    if name.startswith("/") or ".." in PurePosixPath(name).parts:
        raise zipfile.BadZipFile(f"{name!r} lies outside the storage")
    if default_storage.exists(name):
        return
    with archive.open(FILES + name) as member:
        file = File(member)
        file.size = archive.getinfo(FILES + name).file_size
        default_storage.save(name, file)


def _restore_database(archive: zipfile.ZipFile, backup_time: datetime) -> None:
    with connection.cursor() as cursor:
        cursor.execute("CREATE EXTENSION IF NOT EXISTS postgis")
        cursor.execute("SELECT name FROM pg_settings")
        known = {name.encode() for (name,) in cursor}
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder:
        dump = archive.extract(DUMP, folder)  # which checks it to its end before anything is loaded
        contents, script = Path(folder) / "contents", Path(folder) / "script"
        run_client("pg_restore", ["--list", f"--file={contents}", dump])
        # PostGIS's own table belongs to whoever installed it, and is filled already.
        lines = contents.read_bytes().splitlines(keepends=True)
        contents.write_bytes(b"".join(line for line in lines if b" spatial_ref_sys " not in line))
        options = ["--no-owner", "--no-privileges", "--schema=public", f"--use-list={contents}", f"--file={script}"]
        run_client("pg_restore", [*options, dump])
        blank_unknown_settings(script, known)
        options = ["--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1"]
        after = (outward.HOLD_SQL, restores.skip_ids_sql(backup_time), _END_LOGINS_SQL)
        run_client("psql", [*options, f"--file={script}", *(f"--command={sql}" for sql in after)])
    connection.close()
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def blank_unknown_settings(script: Path, known: Collection[bytes]) -> None:
    """A newer pg_restore starts its script with settings that an older server refuses."""
    with script.open("r+b") as file:
        head = file.read(_SETTINGS_BYTES).partition(b"\nCOPY ")[0]
        file.seek(0)
        file.write(
            re.sub(rb"(?m)^SET (\w+) = .*;$", lambda line: line[0] if line[1] in known else b" " * len(line[0]), head)
        )
