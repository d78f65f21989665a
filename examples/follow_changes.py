"""Keeps a copy of a Hailsite server's rows in an SQLite file. It needs nothing but Python.

    HAILSITE_TOKEN=… python follow_changes.py http://127.0.0.1:8000 copy.sqlite

Stop it and start it whenever you like: the cursor is stored in the same transaction as the rows.
"""

import argparse
import json
import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

LAYERS = ("messages", "warnings", "cells", "tracks", "cores", "spikes", "reports", "cases", "sites", "volumes")
TABLES = """
    CREATE TABLE IF NOT EXISTS copy (layer TEXT, id INTEGER, data TEXT, PRIMARY KEY (layer, id));
    CREATE TABLE IF NOT EXISTS place (cursor TEXT);
"""
PAUSE_S = 1


def pages(url: str) -> Iterator[dict[str, Any]]:
    while url:
        request = Request(url, headers={"Authorization": f"Token {os.environ['HAILSITE_TOKEN']}"})
        with urlopen(request, timeout=60) as response:
            page = json.load(response)
        yield page
        url = page["next"]


def store(copy: sqlite3.Connection, layer: str, pk: int, data: dict[str, Any] | None) -> None:
    if data is None:
        copy.execute("DELETE FROM copy WHERE layer = ? AND id = ?", (layer, pk))
    else:
        copy.execute("REPLACE INTO copy VALUES (?, ?, ?)", (layer, pk, json.dumps(data, ensure_ascii=False)))


def copy_lists(copy: sqlite3.Connection, api: str) -> None:
    """The cursor is taken first, so the feed brings whatever changes while the lists are read."""
    cursor = next(pages(f"{api}/changes/?start=now"))["cursor"]
    with copy:
        copy.execute("DELETE FROM copy")
        for layer in LAYERS:
            for page in pages(f"{api}/{layer}/?limit=1000"):
                for row in page["features" if "features" in page else "results"]:
                    store(copy, layer, row["id"], row)
        copy.execute("INSERT INTO place VALUES (?)", (cursor,))


def catch_up(copy: sqlite3.Connection, api: str) -> None:
    if not copy.execute("SELECT cursor FROM place").fetchone():
        copy_lists(copy, api)
    (cursor,) = copy.execute("SELECT cursor FROM place").fetchone()
    for page in pages(f"{api}/changes/?cursor={cursor}"):
        with copy:
            for change in page["results"]:
                store(copy, change["layer"], change["id"], change["data"])
            copy.execute("UPDATE place SET cursor = ?", (page["cursor"],))
        for change in page["results"]:
            print(change["sequence"], change["layer"], change["id"], change["action"], flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("server")
    parser.add_argument("file")
    parser.add_argument("--once", action="store_true", help="stop on having caught up")
    args = parser.parse_args()
    copy = sqlite3.connect(args.file)
    copy.executescript(TABLES)
    while True:
        try:
            catch_up(copy, f"{args.server.rstrip('/')}/api/v1")
            if args.once:
                return
        except (OSError, HTTPException) as error:
            status = error.code if isinstance(error, HTTPError) else None
            if status in (400, 401, 403, 404):
                sys.exit(f"The server refuses: {error}")
            if status == 410:  # the cursor is too old, or not this server's
                with copy:
                    copy.execute("DELETE FROM place")
            print(f"Trying again: {error}", file=sys.stderr, flush=True)
        time.sleep(PAUSE_S)


if __name__ == "__main__":
    main()
