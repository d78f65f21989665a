"""What a format's reader hands over: the file's content as stored, not yet checked or put in order."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from radar.formats import limits
from radar.text import InputError, Text
from radar.volume import MomentName, Site

SWEEP_START, SWEEP_END, VOLUME_START, VOLUME_END = 0, 2, 3, 4  # a radial's status, in CINRAD and NEXRAD alike

RUNS_ON = Text("The file runs on into another scan, which is not read", "文件后部还有另一次扫描的数据，未予读取")


@dataclass(frozen=True, eq=False)
class Moment:
    """Value = (code - offset) / scale, but for code 0 (no echo) and code 1 (unknown)."""

    codes: NDArray[np.unsignedinteger]  # (radials, gates), in the order of the cut's azimuths
    scale: float
    offset: float
    first_gate_km: float
    gate_km: float


@dataclass(frozen=True, eq=False)
class Cut:
    """One turn of the antenna."""

    number: int | None  # place in the scan, from 0
    elevation_deg: float
    azimuths_deg: NDArray[np.floating]
    moments: Mapping[MomentName, Moment]
    nyquist_m_s: float | None = None
    closed: bool = True  # the file holds both its start and its end


@dataclass(frozen=True, eq=False)
class Scan:
    format: str
    site: Site
    clock: datetime | None  # the start as the file has it, labelled UTC
    cuts: list[Cut]
    planned_cuts: int | None = None
    cut_short: bool = False
    part: bool = False
    scan_id: str | None = None
    beijing_clock: bool = False
    beamwidth_deg: float | None = None
    simulated: bool = False
    notes: tuple[Text, ...] = ()


class GateBudget:
    """Counts the gates that a reader is about to copy."""

    def __init__(self) -> None:
        self._total = 0

    def take(self, radials: int, gates: int) -> None:
        limits.RADIALS.check(radials)
        limits.GATES.check(gates)
        self._total += radials * gates
        limits.VOLUME_GATES.check(self._total)


def layout(size: int, fields: Iterable[tuple[int, str, object]]) -> np.dtype:
    """A packed record of `size` bytes from (offset, name, type) rows."""
    offsets, names, formats = zip(*fields, strict=True)
    return np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": size})


def records(data: bytes, dtype: np.dtype, offset: int = 0, count: int = 1) -> NDArray[np.void]:
    if offset + count * dtype.itemsize > len(data):
        raise InputError("the file is cut short inside its header", "文件在文件头内被截断")
    return np.frombuffer(data, dtype, count, offset)


def rows_at(data: bytes, starts: NDArray[np.integer], length: int) -> NDArray[np.uint8]:
    """A copy of the `length` bytes at each start, one row each."""
    return sliding_window_view(np.frombuffer(data, np.uint8), length)[starts]


def gates_at(
    data: bytes, starts: NDArray[np.integer], counts: NDArray[np.integer], dtype: str
) -> NDArray[np.unsignedinteger]:
    """Each radial's gates. Radials shorter than the longest are filled up with "unknown"."""
    size, most = np.dtype(dtype).itemsize, int(counts.max())
    if counts.min() == most:
        return rows_at(data, starts, most * size).view(dtype)
    codes = np.ones((len(starts), most), dtype)
    for count in np.unique(counts[counts > 0]).tolist():
        rows = counts == count
        codes[rows, :count] = rows_at(data, starts[rows], count * size).view(dtype)
    return codes


def rows_by_sweep(numbers: NDArray[np.integer]) -> dict[int, NDArray[np.intp]]:
    distinct = np.unique(numbers)
    limits.SWEEPS.check(len(distinct))
    return {number: np.flatnonzero(numbers == number) for number in distinct.tolist()}


def is_closed(statuses: NDArray[np.integer]) -> bool:
    return statuses[0] in (SWEEP_START, VOLUME_START) and statuses[-1] in (SWEEP_END, VOLUME_END)


def typical(values: NDArray[np.number]) -> float:
    """The middle value, which one damaged radial cannot move."""
    return float(np.sort(values)[len(values) // 2])


def text_of(raw: bytes) -> str:
    """Header text, which ends at the first NUL. It is GBK, or UTF-8 from newer software."""
    raw = raw.split(b"\0")[0]
    try:
        text = raw.decode("utf-8")
    except UnicodeDecodeError:
        text = ""
    # Some pairs of GBK bytes are valid UTF-8 too, but then give letters below the Chinese range.
    if not text or any("\x80" <= letter < "\u2000" for letter in text):
        text = raw.decode("gb18030", "ignore")
    return "".join(filter(str.isprintable, text)).strip()


def not_a_volume(what_en: str, what_zh: str) -> InputError:
    return InputError(f"this is {what_en}, not a radar volume", f"这是{what_zh}，不是雷达体扫基数据")


def rhi_refusal() -> InputError:
    return not_a_volume("an RHI (a vertical scan at one azimuth)", "RHI（固定方位的垂直扫描）")


@contextmanager
def damaged_as(format_name: str) -> Iterator[None]:
    """Around a library's parser, which may fail in any way on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"the {format_name} file is damaged or cut short", f"{format_name} 文件已损坏或被截断"
        ) from error
