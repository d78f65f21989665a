"""Map and API queries with five million cells stored: python -m benchmarks.big_tables [--cells N]

The rows are whole copies of one real volume's, with their tracks and storms. They need about 16 GB of disk.
"""

import argparse
import time
from datetime import UTC, datetime, timedelta
from statistics import median

import psycopg

from benchmarks.network import RADARS, name_of, p95, server, typhoon_at
from tests.stack import Stack

CELLS_A_VOLUME, EARLIER_STEP, FIRST_ID = 12, 40, 1000
_SCAN = f"{FIRST_ID} + step * 1000 + site.id"
_STORM = f"({FIRST_ID} + step / 10 * 1000 + site.id) * {CELLS_A_VOLUME} + number"
_PLACED = {"site_id": "site.id", "time": "template.time - step * interval '6 min'"}
_POINT = "ST_Translate(site.geometry, number / 6.0 - 1 + mod(step, 10) / 30.0, sin(step / 10 + number))"


def copy(connection: psycopg.Connection, table: str, source: str, steps: range, values: dict[str, str]) -> None:
    """The rows of `source` for each radar and step back in time, with the table's indexes rebuilt afterwards."""
    own = "SELECT indexname, indexdef FROM pg_indexes WHERE tablename = %s AND indexdef NOT LIKE 'CREATE UNIQUE%%'"
    indexes = connection.execute(own, [table]).fetchall()
    for name, _ in indexes:
        connection.execute(f"DROP INDEX {name}")
    names = [column.name for column in connection.execute(f"SELECT * FROM {table} LIMIT 0").description]
    terms = [(_PLACED | values).get(name, f"template.{name}") for name in names]
    connection.execute(
        f"""INSERT INTO {table} SELECT {", ".join(terms)}
        FROM generate_series({steps[-1]}, {steps[0]}, -{steps.step}) step, network_site site, ({source}) template"""
    )
    for _, definition in indexes:
        connection.execute(definition)


def fill(stack: Stack, cells: int) -> None:
    steps = range(1, cells // len(RADARS) // CELLS_A_VOLUME + 2)
    strongest = f"SELECT * FROM storms_cell WHERE number < {CELLS_A_VOLUME} AND id < {FIRST_ID}"
    tracks = f"SELECT t.*, number FROM storms_track t JOIN ({strongest}) c ON c.track_id = t.id"
    level = "CASE WHEN number = 0 AND mod(site.id + step / 10, 10) = 0 THEN 'severe' ELSE 'none' END"
    track = {"id": _STORM, "started": f"{_PLACED['time']} - interval '1 h'", "geometry": _POINT, "level": level}
    cell = {"id": f"({_SCAN}) * {CELLS_A_VOLUME} + number", "volume_id": _SCAN, "track_id": _STORM}
    cell |= {"geometry": _POINT, "level": level}
    own = f"JOIN ({strongest}) c ON c.id = m.cell_id"
    members = f"SELECT m.*, number FROM storms_membership m {own}"
    member = {"cell_id": cell["id"], "volume_id": _SCAN, "storm_id": _STORM, "level": level}
    storm_steps = f"SELECT s.*, number FROM storms_stormstep s JOIN storms_membership m USING (storm_id) {own}"
    with stack.connect() as connection:
        connection.execute("SET session_replication_role = replica; SET maintenance_work_mem = '1GB'")  # no triggers
        volume = {"id": _SCAN, "site_code": "site.code", "received_at": _PLACED["time"], "part_info": "NULL"}
        copy(connection, "ingest_volume", "SELECT * FROM ingest_volume", steps, volume)
        copy(connection, "storms_track", tracks, range(0, steps[-1] + 1, 10), track)
        copy(connection, "storms_cell", strongest, steps, cell)
        copy(connection, "storms_membership", members, steps, member)
        copy(connection, "storms_stormstep", storm_steps, steps, cell | member | {"site_code": "site.code"})
        connection.execute("VACUUM ANALYZE")
        print(connection.execute("SELECT count(*) FROM storms_cell").fetchone()[0], "cells")


def routes(n: int, now: datetime) -> dict[str, str]:
    """Each turn asks for another radar, place and time, so that no answer comes from a cache."""
    code, (longitude, latitude) = list(RADARS.items())[n * 7 % len(RADARS)]
    at, box = (
        now - timedelta(minutes=6 * EARLIER_STEP + n),
        f"{longitude - 2},{latitude - 2},{longitude + 2},{latitude + 2}",
    )
    return {
        "cells": "/api/v1/cells/",
        "cells of a radar": f"/api/v1/cells/?site={code}",
        "cells in a box": f"/api/v1/cells/?in_bbox={box}",
        "cells up to a time": f"/api/v1/cells/?until={at:%FT%TZ}",
        "severe cells": "/api/v1/cells/?level=severe",
        "tracks of a radar": f"/api/v1/tracks/?site={code}",
        "timeline of a radar": f"/map/page/timeline/?site={code}",
        "frame of a radar": f"/map/page/frame/?site={code}&time={at:%FT%TZ}",
        "timeline of 216 radars": f"/map/page/timeline/?until={at:%FT%TZ}",
        "frame of 216 radars": f"/map/page/frame/?time={at:%FT%TZ}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=5_000_000)
    cells, now = parser.parse_args().cells, datetime.now(UTC)
    with server(workers=1) as stack:

        def seconds(path: str) -> float:
            started = time.perf_counter()
            stack.request("GET", path).raise_for_status()
            return time.perf_counter() - started

        stack.upload(typhoon_at(now), name_of("Z8000", now))
        stack.settled()
        fill(stack, cells)
        # In turns, so that a slow minute of the machine slows all alike.
        turns = [{name: seconds(path) for name, path in routes(n, now).items()} for n in range(-3, 40)][3:]
        plain_s = median(turn["cells"] for turn in turns)
        for name in turns[0]:
            own = [turn[name] for turn in turns]
            ratio = f"{median(own) / plain_s:.2f} × a plain page of cells"
            print(f"{name}: median {median(own) * 1000:.0f} ms, which is {ratio}; p95 {p95(own) * 1000:.0f} ms")


if __name__ == "__main__":
    main()
