"""A whole installation as one zip: a manifest, the database as pg_dump writes it, and every stored file."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from tqdm import tqdm

from hailsite.stack import postgres
from hailsite.stack.database import migrate
from products.common import outward, scratch
from products.ingest.models import Volume
from products.ingest.queueing import requeue
from radar.model.clock import iso
from radar.text import InputError

FORMAT = "hailsite-backup"
VERSION = 1
_MANIFEST, _DUMP, _FILES = "manifest.json", "database.dump", "files/"
_CHUNK_BYTES = 2**20
_SETTINGS_BYTES = 2**16


def back_up(target: Path) -> int:
    """Safe while the server runs. Returns the number of files. `target` appears only once it is whole."""
    if target.exists():
        raise InputError(f"{target} exists already; name a new file", f"{target} 已存在，请另取文件名")
    if _is_empty():
        raise InputError(
            f"there is nothing to back up in {settings.DATA_DIR}; check HAILSITE_DATA_DIR and DATABASE_URL",
            f"{settings.DATA_DIR} 中没有可备份的数据，请检查 HAILSITE_DATA_DIR 和 DATABASE_URL",
        )
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "time": iso(timezone.now()),
        "migrations": sorted(MigrationLoader(connection).applied_migrations),
    }
    with tempfile.TemporaryDirectory(dir=target.absolute().parent, prefix=f".{target.name}-") as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)  # it holds the passwords of sources
        with zipfile.ZipFile(draft, "w") as archive:
            archive.writestr(_MANIFEST, json.dumps(manifest))
            # The database first: a file is stored before its row, so every row in the dump finds its file.
            with archive.open(_DUMP, "w", force_zip64=True) as dump:
                _run_client("pg_dump", ["--format=custom"], output=dump)
            count = sum(_add_file(archive, name) for name in tqdm(_stored(""), "Copying", unit="file", disable=None))
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.rename(target)
    return count


def restore(source: Path) -> int:
    """Into an empty database only, so that nothing is ever overwritten. Returns the number of files."""
    if not _is_empty():
        raise InputError(
            "this installation has data already; restore into a new HAILSITE_DATA_DIR, or an empty DATABASE_URL",
            "本系统已有数据，请恢复到新的 HAILSITE_DATA_DIR 或空的 DATABASE_URL",
        )
    try:
        with zipfile.ZipFile(source) as archive:
            _check(json.loads(archive.read(_MANIFEST)))
            names = [name.removeprefix(_FILES) for name in archive.namelist() if name.startswith(_FILES)]
            for name in tqdm(names, "Copying", unit="file", disable=None):
                _restore_file(archive, name)
            _restore_database(archive)  # last and in one transaction, so that a failed restore can be run again
    except (zipfile.BadZipFile, KeyError, json.JSONDecodeError, EOFError) as error:
        cause = error.args[0] if error.args else "it is cut short"
        raise InputError(f"{source} is not a whole backup ({cause})", f"{source} 不是完整的备份（{cause}）") from None
    migrate()
    # Fields that were replaced while the backup ran are measured anew.
    kept = set(names)
    fields = Volume.objects.exclude(archive="").values_list("pk", "archive").iterator()
    requeue(Volume.objects.filter(pk__in=[pk for pk, name in fields if name not in kept]))
    return len(names)


def _is_empty() -> bool:
    return "django_migrations" not in connection.introspection.table_names()


def _check(manifest: Any) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise zipfile.BadZipFile("it is another kind of archive")
    known = MigrationLoader(None).disk_migrations
    if manifest["version"] > VERSION or any(tuple(step) not in known for step in manifest["migrations"]):
        raise InputError(
            "the backup is from a later version of Hailsite; upgrade first", "备份来自更新的版本，请先升级"
        )


def _stored(folder: str) -> Iterator[str]:
    with contextlib.suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        yield from (folder + name for name in sorted(files) if not name.startswith("."))
        for name in sorted(folders):
            if (inner := f"{folder}{name}/") != scratch.FOLDER:
                yield from _stored(inner)


def _add_file(archive: zipfile.ZipFile, name: str) -> bool:
    try:
        file = default_storage.open(name)
    except FileNotFoundError:  # removed since it was listed
        return False
    with file, archive.open(_FILES + name, "w", force_zip64=True) as member:
        shutil.copyfileobj(file, member, _CHUNK_BYTES)
    return True


def _restore_file(archive: zipfile.ZipFile, name: str) -> None:
    if name.startswith("/") or ".." in PurePosixPath(name).parts:
        raise zipfile.BadZipFile(f"{name!r} lies outside the storage")
    if default_storage.exists(name):
        return
    with archive.open(_FILES + name) as member:
        file = File(member)
        file.size = archive.getinfo(_FILES + name).file_size
        default_storage.save(name, file)


def _restore_database(archive: zipfile.ZipFile) -> None:
    with connection.cursor() as cursor:
        cursor.execute("CREATE EXTENSION IF NOT EXISTS postgis")
        cursor.execute("SELECT name FROM pg_settings")
        known = {name.encode() for (name,) in cursor}
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder:
        dump = archive.extract(_DUMP, folder)  # which checks it to its end before anything is loaded
        contents, script = Path(folder) / "contents", Path(folder) / "script"
        _run_client("pg_restore", ["--list", f"--file={contents}", dump])
        # PostGIS's own table belongs to whoever installed it, and is filled already.
        lines = contents.read_bytes().splitlines(keepends=True)
        contents.write_bytes(b"".join(line for line in lines if b" spatial_ref_sys " not in line))
        options = ["--no-owner", "--no-privileges", "--schema=public", f"--use-list={contents}", f"--file={script}"]
        _run_client("pg_restore", [*options, dump])
        blank_unknown_settings(script, known)
        options = ["--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1"]
        _run_client("psql", [*options, f"--file={script}", f"--command={outward.HOLD_SQL}"])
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


def _run_client(name: str, arguments: list[str], output: IO[bytes] | None = None) -> None:
    """Runs one of PostgreSQL's programs on our database. The password stays off the command line."""
    given = connection.settings_dict
    values = {"DATABASE": given["NAME"], **{key: given[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}}
    values |= {key.upper(): value for key, value in given["OPTIONS"].items() if key.startswith(("ssl", "host"))}
    environment = os.environ | {f"PG{key}": str(value) for key, value in values.items() if value}
    command = [postgres.program(name, postgres.cluster_version()), "--no-password", *arguments]
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        stdout = subprocess.PIPE if output else subprocess.DEVNULL
        with subprocess.Popen(command, env=environment, stdout=stdout, stderr=errors) as process:
            if output and process.stdout:
                shutil.copyfileobj(process.stdout, output, _CHUNK_BYTES)
        if process.returncode:
            errors.seek(0)
            said = errors.read(2000).strip()
            raise InputError(f"{name} failed: {said}", f"{name} 失败：{said}")
