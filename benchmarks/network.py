"""A running server with a national network of radars, and real volumes to send it under their codes."""

import bz2
import contextlib
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from time import process_time, sleep

import numpy as np
import psutil
import psycopg

from tests.real_data import DATA_DIR, ROOT
from tests.stack import Stack, eventually

HAIL_HEIGHTS, RAIN_HEIGHTS = {"h0_km": 3.7, "h20_km": 6.7}, {"h0_km": 5.5, "h20_km": 9.0}  # of those days
# code: (longitude, latitude), about 200 km apart
RADARS = {f"Z8{n:03}": (92 + n % 18 * 2.0, 22 + n // 18 * 1.8) for n in range(216)}
_RECORD_BYTES = (2432, 3132, 4132)
_DAY_MS = 86_400_000


@contextlib.contextmanager
def server(workers: int = 2) -> Iterator[Stack]:
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder) / "data", "--workers", workers) as stack:
        table = Path(folder) / "sites.csv"
        rows = (f"{code},{longitude},{latitude},100,S" for code, (longitude, latitude) in RADARS.items())
        table.write_text("\n".join(["code,longitude,latitude,altitude_m,band", *rows]))
        stack.command("import", "sites", table)
        stack.rows("sites")  # makes the token
        try:
            yield stack
        finally:
            errors = [
                line for line in stack.log.read_text().splitlines() if " ERROR " in line and "/healthz" not in line
            ]
            stack.stop()
            stack.log.write_text("\n".join(errors))
        assert not errors


def nameless(path: Path, time: datetime | None = None) -> bytes:
    """A real volume with no radar code inside, so that its name gives one, and with its clock moved to `time`."""
    data = bytearray(bz2.decompress(path.read_bytes()))
    size = next(size for size in _RECORD_BYTES if len(data) % size == 0)
    layout = {"names": ["ms", "day", "code"], "formats": ["<u4", "<u2", "S8"], "offsets": [28, 32, 98]}
    records = np.frombuffer(data, np.dtype(layout | {"itemsize": size}))
    records["code"] = b""
    if time:
        stamps = records["day"].astype(np.int64) * _DAY_MS + records["ms"]
        stamps += int(time.timestamp()) * 1000 + _DAY_MS - stamps[0]
        records["day"], records["ms"] = np.divmod(stamps, _DAY_MS)
    return bz2.compress(data)


def typhoon_at(time: datetime) -> bytes:
    """A real volume full of rain, with 65 cells."""
    return nameless(next(DATA_DIR.glob("cinrad/*Z9571*")), time)


def hailstorm_at(time: datetime) -> bytes:
    """A real volume with a supercell and two more hailstorms."""
    return nameless(next(DATA_DIR.glob("cinrad/*Z9240*")), time + timedelta(hours=8))  # its format is on Beijing time


def rain_at(time: datetime) -> list[bytes]:
    """The real SA volumes. Most are full of typhoon rain."""
    return [nameless(path, time) for path in sorted(DATA_DIR.glob("cinrad/*Z9[0-9][0-9][0-9]_*_SA_*"))]


def unpacking_s(data: bytes) -> float:
    started = process_time()
    bz2.decompress(data)
    return process_time() - started


def cpu_s(stack: Stack, part: str = "") -> float:
    """So far, of the processes with these words in their command. By default of all, with database and broker."""
    total = 0.0
    for process in stack.processes(part):
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


@contextlib.contextmanager
def paused(processes: list[psutil.Process]) -> Iterator[None]:
    for process in processes:
        process.suspend()
    try:
        sleep(2)  # until the broker has given up their last requests for work
        yield
    finally:
        for process in processes:
            process.resume()


def wait_until_done(connection: psycopg.Connection, count: int) -> None:
    """Fails on a lost volume."""
    busy = "SELECT FROM ingest_volume WHERE status <> 'done' AND status IN ('queued', 'processing') LIMIT 1"
    eventually(lambda: not connection.execute(busy).rowcount, 3600)
    found = connection.execute("SELECT status, reason, count(*) FROM ingest_volume GROUP BY 1, 2").fetchall()
    assert found == [("done", "", count)], f"of {count} volumes: {found}"


def shell(stack: Stack, code: str) -> str:
    """Runs Python on the server's database."""
    command = [sys.executable, str(ROOT / "manage.py"), "shell", "--no-imports", "-c", code]
    quiet = stack.environment | {"HAILSITE_LOG_LEVEL": "WARNING"}
    return subprocess.run(command, env=quiet, stdout=subprocess.PIPE, text=True, check=True).stdout


def name_of(code: str, time: datetime) -> str:
    return f"Z_RADR_I_{code}_{time:%Y%m%d%H%M%S}_O_DOR_SA_CAP.bin.bz2"


def tiles_around(code: str, zoom: int, across: int, down: int) -> list[str]:
    longitude, latitude = RADARS[code]
    north = math.asinh(math.tan(math.radians(latitude)))
    left = round((longitude + 180) / 360 * 2**zoom - across / 2)
    top = round((1 - north / math.pi) / 2 * 2**zoom - down / 2)
    return [f"/map/tiles/{zoom}/{left + x}/{top + y}.png" for x in range(across) for y in range(down)]


def p95(values: list[float]) -> float:
    return float(np.percentile(values, 95))
