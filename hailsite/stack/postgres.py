"""A private PostgreSQL cluster in the data folder, reached only through a Unix socket."""

import os
import pwd
import re
import shutil
import signal
import subprocess
from pathlib import Path
from typing import Any

import psycopg

from hailsite.data_folder import data_dir, socket_dir
from hailsite.stack import versions
from hailsite.stack.process import Service
from radar.text import InputError

SETTINGS = {
    "listen_addresses": "",
    "port": "5432",
    "unix_socket_directories": ".",
    "shared_buffers": "256MB",
    "work_mem": "32MB",
    "max_connections": "200",
    "random_page_cost": "1.1",
    "jit": "off",
    "default_toast_compression": "lz4",
    "log_min_error_statement": "panic",  # statements hold what users typed
    "log_checkpoints": "off",
}


def program(name: str, version: str = "*") -> str:
    """One of PostgreSQL's programs: of the given major version, or else the newest that has PostGIS."""
    found = sorted(
        Path("/usr/lib/postgresql").glob(f"{version}/bin/{name}"),
        key=lambda path: (Path(f"/usr/share/postgresql/{path.parts[4]}/extension/postgis.control").exists(), path),
    )
    path = str(found[-1]) if found else shutil.which(name)
    if not path:
        wanted = f"PostgreSQL {version.strip('*')}".strip()
        raise InputError(
            f"{wanted} is not installed ({name} is missing); run scripts/setup, or set DATABASE_URL",
            f"未安装 {wanted}（缺少 {name}），请运行 scripts/setup 或设置 DATABASE_URL",
        )
    return path


def cluster_version() -> str:
    marker = data_dir() / "postgres" / "PG_VERSION"
    return marker.read_text().strip() if marker.exists() else "*"


def start() -> Service:
    """Starts the cluster, creating it and the database if need be."""
    folder = data_dir() / "postgres"
    said = subprocess.run(
        [program("postgres", cluster_version()), "--version"], capture_output=True, text=True, check=False
    )
    versions.check("PostgreSQL", re.sub(r"^\D*(\S+).*", r"\1", said.stdout.strip()))
    if not folder.exists():
        _create(folder)
    path, options = _access(folder)
    settings = [f"--{name}={value}" for name, value in SETTINGS.items()]
    command = [program("postgres", cluster_version()), "-D", path, *settings]
    log = data_dir() / "postgres.log"
    service = Service("PostgreSQL", command, options, signal.SIGINT, grace_s=60, is_ready=_has_database, log=log)
    service.start_and_wait()
    return service


def _create(folder: Path) -> None:
    # Built aside, so that an interrupted first start leaves no half-made cluster.
    draft = folder.with_suffix(".new")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700)
    initdb = program("initdb")
    if os.geteuid() == 0:
        account = pwd.getpwnam("postgres")
        os.chown(draft, account.pw_uid, account.pw_gid)
    path, options = _access(draft)
    command = [initdb, "-D", path, "--username=hailsite", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8"]
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    os.close(options["pass_fds"][0])
    if result.returncode:
        raise InputError(f"initdb failed: {result.stderr.strip()}", f"initdb 失败：{result.stderr.strip()}")
    draft.rename(folder)


def _access(folder: Path) -> tuple[str, dict[str, Any]]:
    """The path and Popen options with which PostgreSQL can use `folder`.

    PostgreSQL will not run as root, and its own account may not pass through the folders above the cluster. An
    inherited descriptor lets it in without opening those folders to anyone.
    """
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    options: dict[str, Any] = {"pass_fds": [descriptor], "cwd": "/"}
    if os.geteuid() != 0:
        return str(folder), options
    owner = folder.stat()
    return f"/proc/self/fd/{descriptor}", options | {"user": owner.st_uid, "group": owner.st_gid, "extra_groups": []}


def _has_database() -> bool:
    try:
        with psycopg.connect(
            host=str(socket_dir("postgres")), port=5432, user="hailsite", dbname="postgres", autocommit=True
        ) as connection:
            if not connection.execute("SELECT FROM pg_database WHERE datname = 'hailsite'").rowcount:
                connection.execute("CREATE DATABASE hailsite")
    except psycopg.OperationalError:
        return False
    return True
