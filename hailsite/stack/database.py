"""Gives a command a migrated database, whether or not the server is running."""

import contextlib
import fcntl
import os
import time
from collections.abc import Iterable, Iterator

import psycopg
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from hailsite.data_folder import data_dir
from hailsite.loading import set_up_django
from hailsite.stack import postgres, versions
from radar.text import InputError

# Held by `hailsite up` for as long as it runs.
SERVER_LOCK = "server.lock"
# Held by whoever runs the private cluster: the server, or a command while there is no server.
CLUSTER_LOCK = "cluster.lock"
_MIGRATION_LOCK = "migration"
_START_PATIENCE_S = 30


@contextlib.contextmanager
def folder_lock(name: str, wait_s: float = 0) -> Iterator[bool]:
    """Yields whether the lock was won. It ends with the process, however that ends."""
    deadline = time.monotonic() + wait_s
    with (data_dir() / name).open("w") as file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                won = True
            except BlockingIOError:
                won = False
            if won or time.monotonic() >= deadline:
                break
            time.sleep(0.1)
        yield won


def server_is_running() -> bool:
    with folder_lock(SERVER_LOCK, wait_s=0.1) as won:
        return not won


def may_have_server() -> bool:
    """With a database of the operator's own, the workers may be on any machine."""
    return bool(os.environ.get("DATABASE_URL")) or server_is_running()


@contextlib.contextmanager
def database(*, migrated: bool = True) -> Iterator[None]:
    """With `migrated` false the database is left as it is found, which backup and restore need."""
    set_up_django()
    prepare = migrate if migrated else _connect
    if os.environ.get("DATABASE_URL"):
        prepare()
        yield
        return
    while not (server_is_running() and _answers()):
        with folder_lock(CLUSTER_LOCK) as won:
            if won and not server_is_running():
                cluster = postgres.start()
                try:
                    prepare()
                    yield
                finally:
                    connection.close()
                    cluster.stop()
                return
        time.sleep(0.2)
    if migrated:
        _await_migration()
    yield


@contextlib.contextmanager
def read_only() -> Iterator[None]:
    """The database itself refuses any change meanwhile."""
    with connection.cursor() as cursor:
        cursor.execute("SET default_transaction_read_only = on")
    try:
        yield
    except OperationalError as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"the database was lost: {cause}", f"数据库连接已中断：{cause}") from None
    finally:
        connection.close()


def _await_migration() -> None:
    """The running server migrates as it starts. Nobody else may, as its code could be older."""
    from products.common.database.locks import hold_for_session

    for _ in range(_START_PATIENCE_S):
        with hold_for_session(_MIGRATION_LOCK, wait=True):
            if _is_migrated():
                _learn_postgis_types()
                return
        time.sleep(1)
    raise InputError("the running server is an older version; restart it", "正在运行的服务器版本较旧，请先重启")


def migrate() -> None:
    from products.common.database.locks import hold_for_session

    _connect()
    with hold_for_session(_MIGRATION_LOCK, wait=True):
        if outdated := not _is_migrated():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    _learn_postgis_types()
    if outdated:
        from products.storms.backlog import catch_up

        catch_up(seconds=20)  # enough for a small archive. The server does the rest while it runs


def _learn_postgis_types() -> None:
    """The connection may have been opened before PostGIS was there."""
    connection.register_geometry_adapters(connection.connection, clear_caches=True)  # type: ignore[attr-defined]


def _connect() -> None:
    try:
        versions.check_postgresql()
        connection.ensure_connection()
    except (OperationalError, psycopg.OperationalError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"cannot reach the database: {cause}", f"无法连接数据库：{cause}") from None


def _answers() -> bool:
    try:
        _connect()
    except InputError:
        return False
    return True


def is_empty() -> bool:
    return "django_migrations" not in connection.introspection.table_names()


def unknown_migrations(applied: Iterable[tuple[str, ...]]) -> list[str]:
    """Those that a later version of Hailsite made."""
    known = MigrationLoader(None).disk_migrations
    return sorted(".".join(step) for step in applied if step not in known)


def _is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    if unknown := unknown_migrations(executor.loader.applied_migrations):
        raise InputError(
            f"the database belongs to a later version of Hailsite (it has the migration {unknown[0]}); "
            "install that version again, or restore a backup from before the upgrade into a new data folder",
            f"数据库属于更新版本的 Hailsite（含有迁移 {unknown[0]}）；"
            "请重新安装该版本，或将升级前的备份恢复到新的数据目录",
        )
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())
