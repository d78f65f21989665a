"""PostgreSQL advisory locks. They end with the connection, so a dead worker never leaves one behind."""

import contextlib
from collections.abc import Iterable, Iterator
from zlib import crc32

from django.db import DatabaseError, InterfaceError, connection


def hold_for_transaction(name: str, key: int = 0) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", _numbers(name, key))


def hold_all_for_transaction(name: str, keys: Iterable[int]) -> None:
    """In rising order, so that two callers never wait for each other."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_advisory_xact_lock(%s, key) FROM unnest(%s::integer[]) AS key",
            [_numbers(name, 0)[0], sorted({key % 2**31 for key in keys})],
        )


@contextlib.contextmanager
def hold_for_session(name: str, key: int = 0, *, wait: bool = False) -> Iterator[bool]:
    """Yields whether the lock was won."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {'pg_advisory_lock' if wait else 'pg_try_advisory_lock'}(%s, %s)", _numbers(name, key))
        won = wait or cursor.fetchone()[0]
    try:
        yield won
    finally:
        if won:
            try:
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_unlock(%s, %s)", _numbers(name, key))
            except (DatabaseError, InterfaceError):
                connection.close()  # which frees the lock as well


def _numbers(name: str, key: int) -> tuple[int, int]:
    return crc32(name.encode()) % 2**31, key % 2**31
