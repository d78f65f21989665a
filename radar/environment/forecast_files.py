"""Model fields from GRIB, and from MICAPS diamond 4, which has a file for each quantity and level."""

import re
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from radar.environment.forecast import FINEST_DEG, LOWEST_HPA, Field, Forecast, Quantity, gathered
from radar.environment.thermodynamics import GRAVITY, KELVIN
from radar.formats import unpack
from radar.model.clock import BEIJING
from radar.tables.decoding import decode
from radar.text import InputError, Text

# By ecCodes' short name: the quantity, a factor and an offset.
_GRIB: dict[str, tuple[Quantity, float, float]] = {
    "t": ("temperature_c", 1, -KELVIN),
    "gh": ("height_km", 1e-3, 0),
    "z": ("height_km", 1e-3 / GRAVITY, 0),
    "orog": ("height_km", 1e-3, 0),
    "r": ("humidity_percent", 1, 0),
    "u": ("east_m_s", 1, 0),
    "v": ("north_m_s", 1, 0),
}
_CENTRES = {"kwbc": "NCEP", "ecmf": "ECMWF", "babj": "CMA", "rjtd": "JMA", "edzw": "DWD"}
_DIAMOND_4 = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*diamond\s+4\s", re.IGNORECASE)
# These share a word with temperature or height, and are neither.
_OTHER_FIELDS = re.compile(
    "露点|位温|变温|变高|平流|距平|离散|方差|厚度|湿球|虚温|[0０]度层|0℃|dew|theta|anom|advec|spread", re.I
)
_NAMED: dict[Quantity, re.Pattern[str]] = {
    "humidity_percent": re.compile(r"相对湿度|(?<![a-z])(rh|humidity)(?![a-z])", re.I),
    "temperature_c": re.compile(r"温度|气温|(?<![a-z])(t|tmp|temp|temper|temperature)(?![a-z\d])", re.I),
    "height_km": re.compile(r"高度|(?<![a-z])(h|gh|hgt|height)(?![a-z\d])", re.I),
}
_MODELS = {
    "ECMWF": "ec(mwf)?",
    "CMA-MESO": "meso",
    "CMA-GFS": "grapes|cma.gfs",
    "T639": "t639",
    "NCEP": "ncep|gfs",
    "JMA": "jma|japan|日本",
}
_MISSING = 9999


def read_forecasts(data: bytes, name: str) -> tuple[list[Forecast], list[Text]]:
    """Those inside any wrapping, and why any member was left out. Raises InputError if none is left."""
    parts: list[Forecast] = []
    problems = []
    for inner, content in unpack(data, name):
        is_text = _DIAMOND_4.match(content[:200].replace(b"\0", b""))  # in UTF-16 too
        try:
            parts += [_diamond_4(content, f"{name}/{inner}")] if is_text else list(_grib(content))
        except InputError as error:
            problems.append((inner, error))
    if not parts:
        raise problems[0][1] if problems else _not_a_model()
    return gathered(parts), [Text(f"{inner}: {e.text.en}", f"{inner}：{e.text.zh}") for inner, e in problems]


def _not_a_model() -> InputError:
    return InputError("this is neither GRIB nor MICAPS diamond 4", "这既不是 GRIB 文件，也不是 MICAPS 第 4 类数据")


def _grib(data: bytes) -> Iterator[Forecast]:
    if b"GRIB" not in data[:200]:
        raise _not_a_model()
    if b"7777" not in data[-512:]:
        raise InputError("the GRIB file is cut short", "GRIB 文件不完整")
    import pygrib

    count = 0
    with tempfile.NamedTemporaryFile() as file:  # only the reading of a file finds each field of a message
        file.write(data)
        file.flush()
        try:
            with pygrib.open(file.name) as messages:
                for message in messages:
                    if field := _grib_field(message):
                        count += 1
                        run, valid = (_grib_time(message, key) for key in ("data", "validity"))
                        yield Forecast(_CENTRES.get(message["centre"], str(message["centre"])), run, valid, (field,))
        except (RuntimeError, OSError, ValueError, KeyError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                "the GRIB file is damaged, or has an unusual grid", "GRIB 文件已损坏，或其网格不常见"
            ) from None
    if not count:
        raise InputError(
            "the GRIB file has no temperature or height on pressure levels", "GRIB 文件中没有等压面温度或高度"
        )


def _grib_time(message: Any, key: str) -> datetime:
    return datetime.strptime(f"{message[key + 'Date']}{message[key + 'Time']:04}Z", "%Y%m%d%H%M%z")


def _grib_field(message: Any) -> Field | None:
    if message["shortName"] not in _GRIB or message["stepType"] != "instant":
        return None
    if message.has_key("perturbationNumber") and message["perturbationNumber"]:  # an ensemble's control stands for it
        return None
    quantity, factor, offset = _GRIB[message["shortName"]]
    if (message["typeOfLevel"], quantity) == ("surface", "height_km"):
        quantity, pressure_hpa = "ground_km", 0.0
    elif message["typeOfLevel"] != "isobaricInhPa" or (pressure_hpa := float(message["level"])) < LOWEST_HPA:
        return None
    regular = message["gridType"] == "regular_ll" and not message["jPointsAreConsecutive"]
    if not regular and quantity.endswith("m_s") and message.has_key("uvRelativeToGrid") and message["uvRelativeToGrid"]:
        return None
    values = message["values"] if regular else message["codedValues"]
    values = (np.ma.filled(values, np.nan) * factor + offset).astype(np.float32)
    if not regular:
        return _scattered(quantity, pressure_hpa, message["longitudes"], message["latitudes"], values)
    first_lon, last_lon, first_lat, last_lat = (
        message[f"{axis}Of{end}GridPointInDegrees"] for axis in ("longitude", "latitude") for end in ("First", "Last")
    )
    if message["iScansNegatively"]:
        first_lon, last_lon, values = last_lon, first_lon, values[:, ::-1]
    return _regular(quantity, pressure_hpa, (first_lon, last_lon), (first_lat, last_lat), values)


def _regular(
    quantity: Quantity,
    pressure_hpa: float,
    longitudes: tuple[float, float],
    latitudes: tuple[float, float],
    values: Any,
) -> Field:
    if min(values.shape) < 2 or latitudes[0] == latitudes[1] or max(map(abs, latitudes)) > 90:
        raise InputError("the grid covers no area in degrees", "网格没有有效的经纬度范围")
    step_east = ((longitudes[1] - longitudes[0]) % 360 or 360) / (values.shape[1] - 1)
    step_north = abs(latitudes[1] - latitudes[0]) / (len(values) - 1)
    values = values if latitudes[0] < latitudes[1] else values[::-1]
    return Field(quantity, pressure_hpa, longitudes[0], min(latitudes), step_east, step_north, values).coarse()


def _scattered(quantity: Quantity, pressure_hpa: float, longitudes: Any, latitudes: Any, values: Any) -> Field:
    """A projected or Gaussian grid: the mean of the points in each square, whose size leaves no square empty."""
    if values.size != longitudes.size:
        raise ValueError("points are missing")
    longitudes = (longitudes - longitudes[0] + 180) % 360 - 180 + longitudes[0]
    step = max(FINEST_DEG, 1.5 * float(np.sqrt(np.ptp(longitudes) * np.ptp(latitudes) / values.size)))
    west, south = float(longitudes.min()), float(latitudes.min())
    rows, columns = ((latitudes - south) // step).astype(np.intp), ((longitudes - west) // step).astype(np.intp)
    shape = (rows.max() + 1, columns.max() + 1)
    squares = rows.ravel() * shape[1] + columns.ravel()
    with np.errstate(invalid="ignore"):
        means = np.bincount(squares, values.ravel(), shape[0] * shape[1]) / np.bincount(
            squares, None, shape[0] * shape[1]
        )
    return Field(
        quantity, pressure_hpa, west + step / 2, south + step / 2, step, step, means.reshape(shape).astype(np.float32)
    )


def _diamond_4(data: bytes, path: str) -> Forecast:
    words = decode(data).split()[2:]
    title, header, values = _split_diamond_4(words)
    year, month, day, hour, lead_h, pressure_hpa, step_east, _, *edges = header[:12]
    year += 0 if year > 100 else 2000 if year < 70 else 1900
    try:
        # Models start at 00, 06, 12 and 18 UTC. MICAPS gives those hours in UTC or in Beijing time.
        run = datetime(*map(int, (year, month, day, hour)), tzinfo=BEIJING if hour % 6 == 2 else UTC).astimezone(UTC)  # type: ignore[misc,arg-type]
        valid = run + timedelta(hours=lead_h)
    except (ValueError, OverflowError):
        raise InputError("the header has no valid time", "文件头中的时间无效") from None
    if not LOWEST_HPA <= pressure_hpa <= 1000:
        raise InputError(
            f"its level, {pressure_hpa:g}, is not from 100 to 1000 hPa",
            f"层次 {pressure_hpa:g} 不在 100 至 1000 hPa 之间",
        )
    quantity = _quantity(title, path)
    values = _in_units(np.where(np.abs(values) == _MISSING, np.nan, values), quantity, pressure_hpa)
    if step_east < 0:
        edges[:2], values = edges[1::-1], values[:, ::-1]
    field = _regular(quantity, pressure_hpa, (edges[0], edges[1]), (edges[2], edges[3]), values)
    named = (
        name
        for text in (title, path)
        for name, word in _MODELS.items()
        if re.search(f"(?<![a-z])({word})(?![a-z])", text, re.I)
    )
    return Forecast(next(named, "MICAPS"), run, valid, (field,))


def _split_diamond_4(words: list[str]) -> tuple[str, list[float], Any]:
    """A title should be one word, but may hold spaces and numbers. The header is where its counts fit the values."""
    for start in range(min(12, len(words))):
        try:
            header = [float(word) for word in words[start : start + 19]]
            if len(header) == 19 and header[12] * header[13] == len(words) - start - 19 > 0 < header[12]:
                values = np.array(words[start + 19 :], np.float32).reshape(int(header[13]), -1)
                return " ".join(words[:start]), header, values
        except ValueError:
            continue
    raise InputError(
        "the file is cut short, or its values do not fill the grid of its header",
        "文件不完整，或数据个数与文件头的格点数不符",
    )


def _quantity(title: str, path: str) -> Quantity:
    """The format has no code for it, so the title must say it, or else the name of a folder."""
    for text in (title, *reversed(path.split("/")[-5:])):
        if _OTHER_FIELDS.search(text):
            break
        if found := next((quantity for quantity, words in _NAMED.items() if words.search(text)), None):
            return found
    raise InputError(
        f"neither its title, {title[:60]!r}, nor its folder names temperature, height or relative humidity",
        f"标题 {title[:60]!r} 和所在文件夹都未表明它是温度、高度或相对湿度",
    )


def _in_units(values: Any, quantity: Quantity, pressure_hpa: float) -> Any:
    """The units are not stated either. Only one of the usual ones can fit the level."""
    usual_km = 44.33 * (1 - (pressure_hpa / 1013.25) ** 0.19)
    usual_c = max(15 - 6.5 * usual_km, -60)
    readings, low, high = {
        "temperature_c": ([values, values - KELVIN], usual_c - 45, usual_c + 30),
        "height_km": (
            [values / 100, values / 1000, values / 1000 / GRAVITY],
            0.85 * usual_km - 0.3,
            1.1 * usual_km + 0.25,
        ),
        "humidity_percent": ([values], 1, 101),
    }[quantity]
    for reading in readings if np.isfinite(values).any() else ():
        if low <= np.nanmedian(reading) <= high:
            return reading
    raise InputError(
        f"its values do not fit what its title names, at {pressure_hpa:g} hPa",
        f"其数值与标题所指的 {pressure_hpa:g} hPa 要素不符",
    )
