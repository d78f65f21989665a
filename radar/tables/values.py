"""Numbers and coordinates as people type them."""

import math
import re
import unicodedata

from radar.text import InputError, Text

_BLANKS = frozenset({"", "-", "--", "/", "na", "n/a", "#n/a", "nan", "null", "none", "无", "未知", "不详", "缺测"})
# Applied before NFKC, which would turn º into a letter and split ˚ and ´ into two characters.
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–—‐―", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("′’‘´", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("\u200b\u200e\u200f\u2060")
    | {"。": ".", "〜": "~", "∼": "~"}
)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_COMMA_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}(?P<mark>[,. '])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](\d+))?")
_RAISED_DIGIT = re.compile(r"[¹²³⁰-₉①-⒛]")  # a power or a footnote, which NFKC turns into a plain digit
_PART = r"(\d+(?:\.\d*)?)"
_ANGLE = re.compile(
    rf"([+-]?) ?{_PART}(?:(?: ?[°度:] ?| ){_PART}(?:(?: ?['分:] ?| ){_PART} ?(?:\"|''|秒)?| ?['分])?| ?[°度])?",
    re.ASCII,
)
_LATITUDE_SIGNS = {"北纬": 1, "南纬": -1, "N": 1, "S": -1}
_LONGITUDE_SIGNS = {"东经": 1, "西经": -1, "E": 1, "W": -1}


def plain(text: str) -> str:
    """Full-width and typographic characters as ASCII, with single spaces and none at the ends."""
    return " ".join(unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES)).split())


def is_blank(text: str) -> bool:
    """True for an empty cell, and for the usual ways to write that there is no value."""
    return plain(text).casefold() in _BLANKS


def parse_number(text: str) -> float:
    """A finite number. A comma is a decimal mark or groups thousands; "1,234" could be either and is refused."""
    word = plain(text).removeprefix("'")  # a spreadsheet's "keep as text" mark
    if _COMMA_OR_THOUSANDS.fullmatch(word):
        whole, fraction = word.replace(",", ""), word.replace(",", ".")
        raise InputError(
            f"{text!r} could be {whole} or {fraction}; write one of those",
            f"{text!r} 可能是 {whole}，也可能是 {fraction}，请写成其中之一",
        )
    if not _DECIMAL.fullmatch(word) and (grouped := _GROUPED.fullmatch(word)):
        word = f"{grouped[1].replace(grouped['mark'], '')}.{grouped[3] or 0}"
    word = word.replace(",", ".")
    if not _DECIMAL.fullmatch(word) or not math.isfinite(float(word)) or _RAISED_DIGIT.search(text):
        raise InputError(f"{text!r} is not a number", f"{text!r} 不是数字")
    return float(word)


def parse_latitude(text: str) -> float:
    """Degrees north, from forms such as 41.92, 41°55′12″N, 27 36.5 S or 北纬41度55分."""
    return _parse_angle(text, _LATITUDE_SIGNS, 90, Text("latitude", "纬度"))


def parse_longitude(text: str) -> float:
    """Degrees east, from the same forms as a latitude."""
    return _parse_angle(text, _LONGITUDE_SIGNS, 180, Text("longitude", "经度"))


def _parse_angle(text: str, signs: dict[str, int], limit_deg: int, name: Text) -> float:
    word = plain(text).removeprefix("'").upper().replace(",", ".")
    hemisphere = next((mark for mark in signs if word.startswith(mark) or word.endswith(mark)), "")
    word = word.removeprefix(hemisphere).removesuffix(hemisphere).strip()
    refusal = InputError(
        f"{text!r} is not a {name.en} within ±{limit_deg}°, in degrees or in degrees, minutes and seconds",
        f"{text!r} 不是 ±{limit_deg}° 以内的{name.zh}（十进制度或度分秒）",
    )
    if not hemisphere and _DECIMAL.fullmatch(word):
        degrees = float(word)
    elif match := _ANGLE.fullmatch(word):
        parts = [float(part) for part in match.groups()[1:] if part]
        contradicts = match[1] == "-" and signs.get(hemisphere) == 1
        if contradicts or any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
            raise refusal
        sign = -1 if match[1] == "-" else signs.get(hemisphere, 1)
        degrees = sign * sum(part / 60**place for place, part in enumerate(parts))
    else:
        raise refusal
    if abs(degrees) > limit_deg:
        raise refusal
    return degrees
