"""Verifies a simulated season in a database of its own: python -m benchmarks.verification [--cells N] [--reports N]

It needs about 1.5 GB of disk for a few minutes.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
import psutil

START = datetime(2024, 4, 1, 5, tzinfo=UTC)
RADARS, DAYS, VOLUMES_A_DAY, VOLUMES_A_STORM = 10, 120, 50, 10
TARGET_S = 10
# A stored cell keeps this much of packed JSON in its row, and a scan of the table has to pass over that.
_ROW_FILLER = np.random.default_rng(0).bytes(1400)


def fill(cells: int, reports: int) -> None:
    """Strong storms drop hail and get warnings. Each method sees a cell's strength through noise of its own."""
    from django.db import connection

    from products.network.models import Site
    from products.storms.packing import pack
    from radar.judge.methods import METHODS

    rng, storms = np.random.default_rng(0), cells // VOLUMES_A_STORM
    places = np.array([(105.0 + 2.5 * (n % 5), 26.0 + 2.5 * (n // 5)) for n in range(RADARS)])
    for n, (longitude, latitude) in enumerate(places):
        Site.objects.create(
            pk=n + 1, code=f"SIM{n:02}", longitude=longitude, latitude=latitude, altitude_m=0, simulated=True
        )
    site, day = rng.integers(0, RADARS, storms), np.sort(rng.integers(0, DAYS, storms))
    first, step = rng.integers(0, VOLUMES_A_DAY - VOLUMES_A_STORM, storms), np.arange(VOLUMES_A_STORM)
    volume = (day * VOLUMES_A_DAY + first)[:, None] + step
    x_km, y_km = rng.uniform(-160, 130, (2, storms, 1)) + np.array([3, 1])[:, None, None] * step
    strength = rng.normal(size=(storms, 1)) - 0.04 * (step - 5) ** 2
    longitude, latitude = places[site, :1] + x_km / 99, places[site, 1:] + y_km / 111
    seen = strength[..., None] + rng.normal(size=(*strength.shape, len(METHODS))) * np.linspace(0.2, 0.8, len(METHODS))
    yes = seen > rng.uniform(1.0, 1.9, len(METHODS))
    unknown = ~yes & (rng.random(seen.shape) < np.where(np.arange(len(METHODS)) % 5 == 4, 0.3, 0.002))
    bits = 1 << np.arange(len(METHODS))
    hail = np.argsort(-(strength[:, 5] + rng.normal(0, 0.4, storms)))[: reports // 2].repeat(2)
    at = rng.integers(4, 9, hail.size)
    diameter_mm = np.maximum(3, 20 * (strength[hail, at] - 0.6) + rng.normal(0, 6, hail.size)).round()
    columns = {
        "track": np.arange(1, storms + 1)[:, None] + 0 * step,
        "site": site[:, None] + 1 + 0 * step,
        "volume": volume,
        "longitude": longitude,
        "latitude": latitude,
        "range_km": np.hypot(x_km, y_km),
        "strength": seen[..., 0],
        "yes": yes @ bits,
        "unknown": unknown @ bits,
    }
    with connection.cursor() as cursor:
        types = [f"{name} {'float8' if values.dtype == float else 'int'}" for name, values in columns.items()]
        cursor.execute(f"CREATE TEMPORARY TABLE made ({', '.join(types)})")
        with cursor.copy("COPY made FROM STDIN") as copy:
            for row in zip(*(values.ravel().tolist() for values in columns.values()), strict=True):
                copy.write_row(row)
        clock = (
            f"%(start)s + volume / {VOLUMES_A_DAY} * interval '1 day' + mod(volume, {VOLUMES_A_DAY}) * interval '6 min'"
        )
        yes_names, unknown_names = (
            "convert_to(to_json(array_remove(ARRAY["
            + ", ".join(f"CASE WHEN {mask} & {1 << n} > 0 THEN '{name}' END" for n, name in enumerate(METHODS))
            + "], NULL))::text, 'UTF8')"
            for mask in ("yes", "unknown")
        )
        made = f"(SELECT *, {clock} AS time, ST_Point(longitude, latitude, 4326) AS place FROM made) AS made"
        volumes = f"generate_series(0, {DAYS * VOLUMES_A_DAY - 1}) AS volume, generate_series(1, {RADARS}) AS site"
        volume_id, warned = f"volume * {RADARS} + site", f"{made} WHERE strength > 1.6"
        for model, source, values in (
            (
                "ingest.Volume",
                volumes,
                {"id": volume_id, "site": "site", "time": clock, "measured_at": clock, "complete": "true"}
                | {"size_bytes": "0", "status": "'done'", "scan_data": "'{\"max_range_km\": 230}'"},
            ),
            (
                "storms.Track",
                f"{made} GROUP BY track, site",
                {"id": "track", "site": "site", "time": "max(time)", "started": "min(time)"}
                | {"geometry": "ST_MakeLine(place ORDER BY time)"},
            ),
            (
                "storms.Cell",
                f"{made} ORDER BY time",
                {"site": "site", "time": "time", "volume": volume_id, "track": "track", "geometry": "place"}
                | {"number": "row_number() OVER (PARTITION BY site, volume)", "range_km": "range_km"}
                | {"level": "CASE WHEN strength > 2 THEN 'severe' WHEN strength > 1.4 THEN 'hail' ELSE 'none' END"}
                | {"max_dbz": "46 + 7 * strength", "posh": "greatest(0, least(100, 45 * (strength - 0.5)))"}
                | {"mehs_mm": "greatest(0, 22 * strength)", "methods_yes": yes_names, "methods_unknown": unknown_names}
                | {"methods_asked": f"'\\x{pack(list(METHODS)).hex()}'"}
                | {"measurement_data": "%(filler)s", "history_data": "'{}'", "record": "'{}'"},
            ),
            (
                "alerts.Alert",
                f"{warned} GROUP BY track, site",
                {"id": "track", "site": "site", "mode": "'exercise'", "time": "min(time)", "ends": "max(time)"}
                | {"geometry": "ST_Buffer(ST_Centroid(ST_Collect(place)), 0.12, 3)"},
            ),
            (
                "alerts.Version",
                warned,
                {"alert": "track", "kind": "'draft'", "time": "time", "expires": "time + interval '45 min'"}
                | {"identifier": "gen_random_uuid()", "created_at": "time", "size_mm": "15 * strength"}
                | {"evidence": "jsonb_build_object('range_km', range_km)"}
                | {"geometry": "ST_Buffer(ST_Translate(place, 0.07, 0.02), 0.12, 3)"},
            ),
        ):
            _insert(cursor, model, source, values)
        _reports(volume[hail, at], longitude[hail, at], latitude[hail, at], diameter_mm, rng)
        cursor.execute("VACUUM ANALYZE")


def _insert(cursor: Any, label: str, source: str, values: dict[str, str]) -> None:
    """INSERT … SELECT, with the model's defaults for the fields that `values` leaves out."""
    from django.apps import apps

    meta, parameters, columns = apps.get_model(label)._meta, {"start": START, "filler": _ROW_FILLER}, {}
    for field in meta.concrete_fields:
        if field.name in values:
            columns[field.column] = values[field.name]
        elif not (field.null or field.primary_key or field.has_db_default()):
            default = True if field.name == "simulated" else field.get_default()
            parameters[field.name] = field.get_db_prep_save(default, cursor.db)
            columns[field.column] = f"%({field.name})s"
    cursor.execute(
        f"INSERT INTO {meta.db_table} ({', '.join(columns)}) SELECT {', '.join(columns.values())} FROM {source}",
        parameters,
    )


def _reports(volume: Any, longitude: Any, latitude: Any, diameter_mm: Any, rng: np.random.Generator) -> None:
    from django.contrib.gis.geos import Point

    from products.reports.models import Report

    Report.objects.bulk_create(
        Report(
            time=START
            + timedelta(days=number // VOLUMES_A_DAY, minutes=6 * (number % VOLUMES_A_DAY) + rng.normal(3, 3)),
            geometry=Point(x + rng.normal(0, 0.03), y + rng.normal(0, 0.03), srid=4326),
            diameter_mm=size_mm,
            state="confirmed",
            simulated=True,
        )
        for number, x, y, size_mm in zip(volume.tolist(), longitude, latitude, diameter_mm, strict=True)
    )


def measure() -> bool:
    """Whether every request for the whole season met the target."""
    from django.test import Client

    from products.accounts.models import Token, User
    from products.storms.models import Cell

    key = Token.issue(User.named("benchmark", "forecaster"), "forecaster")
    client = Client(headers={"Authorization": f"Token {key}", "Host": "localhost"})

    def request(path: str, days: int = DAYS, **more: Any) -> Callable[[], Any]:
        def get() -> Any:
            response = client.get(
                path, {"since": START.isoformat(), "until": (START + timedelta(days)).isoformat(), **more}
            )
            assert response.status_code == 200, response.content
            return response

        return get

    api = "/api/v1/verification/"
    print(request(api)().json()["sample"])
    names = (
        "track",
        "site",
        "time",
        "level",
        "range_km",
        "max_dbz",
        "posh",
        "mehs_mm",
        "methods_asked",
        "methods_yes",
        "methods_unknown",
    )
    jobs = {
        "REST": request(api),
        "REST, by radar, range, month and size": request(api, by=["site", "range", "month", "size"]),
        "REST, near observers, each storm once": request(api, where="observers", count="storms"),
        "The page, with its charts": request("/verification/"),
        "REST, a tenth of the season": request(api, DAYS // 10),
        "Only reading the cells as Python rows": lambda: sum(1 for _ in Cell.objects.values_list(*names).iterator()),
    }
    medians = {name: np.median([_seconds(job) for _ in range(3)], axis=0) for name, job in jobs.items()}
    print(f"{'Median of three':42}{'clock':>8}{'CPU':>9}  CPU against REST")
    for name, (clock_s, cpu_s) in medians.items():
        print(f"{name:42}{clock_s:6.2f} s{cpu_s:7.2f} s{cpu_s / medians['REST'][1]:6.2f}")
    return max(clock_s for clock_s, _ in list(medians.values())[:4]) < TARGET_S


def _seconds(job: Callable[[], object]) -> tuple[float, float]:
    """By the clock, and of CPU in this process and the database together."""

    def now() -> Any:
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        return np.array([time.perf_counter(), sum(sum(process.cpu_times()[:4]) for process in processes)])

    start = now()
    job()
    return tuple(now() - start)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=500_000)
    parser.add_argument("--reports", type=int, default=5_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="hailsite-benchmark-") as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ["HAILSITE_DATA_DIR"] = folder
        from hailsite.stack.database import database

        with database():
            fill(args.cells, args.reports)
            met = measure()
    print(f"Target, under {TARGET_S} s: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
