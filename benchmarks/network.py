"""A running server with a national network of radars, and real volumes to send it under their codes."""

import bz2
import contextlib
import math
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import psycopg

from tests.real_data import DATA_DIR
from tests.stack import Stack

# code: (longitude, latitude), about 200 km apart
RADARS = {f"Z8{n:03}": (92 + n % 18 * 2.0, 22 + n // 18 * 1.8) for n in range(216)}
_SA_RECORD = np.dtype(
    {"names": ["ms", "day", "code"], "formats": ["<u4", "<u2", "S8"], "offsets": [28, 32, 98], "itemsize": 2432}
)
_DAY_MS = 86_400_000


@contextlib.contextmanager
def server(workers: int = 2) -> Iterator[Stack]:
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder) / "data", "--workers", workers) as stack:
        table = Path(folder) / "sites.csv"
        rows = (f"{code},{longitude},{latitude},100,S" for code, (longitude, latitude) in RADARS.items())
        table.write_text("\n".join(["code,longitude,latitude,altitude_m,band", *rows]))
        stack.command("import", "sites", table)
        stack.rows("sites")  # makes the token
        yield stack
        kept = [line for line in stack.log.read_text().splitlines() if " ERROR " in line and "/healthz" not in line]
        stack.stop()
        stack.log.write_text("\n".join(kept))


def connect(stack: Stack) -> psycopg.Connection:
    return psycopg.connect(host=str(stack.folder / "postgres"), user="hailsite", autocommit=True)


def nameless(path: Path, time: datetime | None = None) -> bytes:
    """A real volume with no radar code inside, so that its name gives one, and with its clock moved to `time`."""
    data = bytearray(bz2.decompress(path.read_bytes()))
    if len(data) % _SA_RECORD.itemsize:  # the longer records have no code
        return path.read_bytes()
    records = np.frombuffer(data, _SA_RECORD)
    records["code"] = b""
    if time:
        stamps = records["day"].astype(np.int64) * _DAY_MS + records["ms"]
        stamps += int(time.timestamp()) * 1000 + _DAY_MS - stamps[0]
        records["day"], records["ms"] = np.divmod(stamps, _DAY_MS)
    return bz2.compress(data)


def typhoon_at(time: datetime) -> bytes:
    """A real volume full of rain, with 65 cells."""
    return nameless(next(DATA_DIR.glob("cinrad/*Z9571*")), time)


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
