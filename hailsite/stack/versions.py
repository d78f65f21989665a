"""Checks that the outside servers are new enough, so that an old one gives a message and not a crash."""

import re
from contextlib import suppress

import redis
from django.db import connection

from radar.text import InputError

OLDEST = {"PostgreSQL": (14,), "PostGIS": (3, 1), "Redis": (5, 0)}


def check(name: str, version: str) -> None:
    numbers = tuple(map(int, re.findall(r"\d+", version)[:2]))
    if numbers < OLDEST[name]:
        oldest = ".".join(map(str, OLDEST[name]))
        raise InputError(
            f"{name} {version} is too old; Hailsite needs {oldest} or later",
            f"{name} {version} 版本过旧，Hailsite 需要 {oldest} 或更高版本",
        )


def check_postgresql() -> None:
    """On a connection of its own, since Django's refuses an old server with an exception."""
    with connection.get_new_connection(connection.get_connection_params()) as own:
        check("PostgreSQL", own.execute("SHOW server_version").fetchone()[0].split()[0])
        found = own.execute(
            "SELECT installed_version, default_version, (SELECT rolsuper FROM pg_roles WHERE rolname = current_user)"
            " FROM pg_available_extensions WHERE name = 'postgis'"
        ).fetchone()
    if not found:
        raise InputError("PostGIS is not installed on the database server", "数据库服务器上没有安装 PostGIS")
    check("PostGIS", found[0] or found[1])
    if not found[0] and not found[2]:
        raise InputError(
            "the database lacks PostGIS; its administrator must run CREATE EXTENSION postgis in it",
            "数据库中没有 PostGIS；请数据库管理员在其中执行 CREATE EXTENSION postgis",
        )


def check_redis() -> None:
    """If the broker cannot be reached, this waits for it."""
    from products.common.tasks import broker

    with suppress(redis.RedisError):
        check("Redis", str(broker().info("server")["redis_version"]))  # type: ignore[index]
