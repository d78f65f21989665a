"""Sizes, durations and densities as offices type them."""

import re
from contextlib import suppress

from products.reports.observation import FAMILIAR_OBJECTS, MAX_DURATION_MIN
from radar.tables import is_blank, parse_number, plain
from radar.text import InputError

UNITS_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4}

_UNIT_WORDS = {
    "mm": r"(?<![a-z])(?:mm|millimet(?:re|er)s?)(?![a-z])|毫米",
    "cm": r"(?<![a-z])(?:cm|centimet(?:re|er)s?)(?![a-z])|厘米|公分",
    "in": r"(?<![a-z])(?:inch(?:es)?|in(?=\W*$))|英寸",
}
_ANY_UNIT = re.compile("|".join(_UNIT_WORDS.values()))
_HEDGES = re.compile(r"^(?:最大|直径|大?约|about|ca\.|[~≈≥>]=?| )+|(?:左右|以上|大小|般|大|[- ]sized?| )+$")
_RANGE = re.compile(r"(?<=[\d ])(?:[-~至到]|to)(?= ?\d)")
_NO_HAIL = ("无冰雹", "无雹", "未降雹", "无降雹", "没有冰雹", "no hail")
_OBJECTS = {word: size_mm for name, size_mm in FAMILIAR_OBJECTS.items() for word in (name.en, name.zh)}
_DENSITIES = {
    "sparse": ("a few stones", "零星", "稀疏", "稀", "少量"),
    "scattered": ("many stones", "较多", "较密", "密集", "密"),
    "covered": ("ground covered", "铺满地面", "覆盖地面", "积雹"),
}


def unit_in(text: str) -> str | None:
    word = plain(text).casefold()
    found = [unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, word)]
    if len(found) > 1:
        raise InputError(f"{text!r} has more than one unit", f"{text!r} 含有多个单位")
    return found[0] if found else None


def parse_size_mm(text: str, unit: str) -> float | None:
    """From 25, 约2.5cm, 10~20 (the larger), 鸡蛋大小 or 无冰雹 (0). None is hail of unknown size."""
    word = plain(text).casefold()
    if word in ("无", "none"):
        raise InputError(
            f"{text!r} could mean no hail or no measurement; write 0, or leave the cell empty",
            f"{text!r} 可能指无冰雹，也可能指未测量；无冰雹请写 0，未测量请留空",
        )
    if is_blank(word):
        return None
    if word in _NO_HAIL:
        return 0.0
    bare = _HEDGES.sub("", word)
    if bare in _OBJECTS:
        return float(_OBJECTS[bare])
    with suppress(InputError):
        if not re.search("[¹²³]", text):
            return round(_largest(_ANY_UNIT.sub("", bare)) * UNITS_MM[unit_in(bare) or unit], 2)
    raise InputError(
        f"{text!r} is not a size such as 20, 2.5 cm or 10-20", f"{text!r} 不是 20、2.5 cm、10-20 这样的直径"
    )


def duration_min(text: str, header: str) -> float | None:
    """None where it is not a plain number of minutes."""
    word = _HEDGES.sub("", plain(text).casefold())
    number = re.sub(r"(?:分钟?|min(?:ute)?s?)$", "", word)
    with suppress(InputError):
        in_minutes = number != word or not re.search(r"秒|小时|\b(?:s|sec|seconds|h|hours?)\b", header.casefold())
        if in_minutes and 0 <= (minutes := _largest(number)) <= MAX_DURATION_MIN:
            return minutes
    return None


def density(text: str) -> str:
    word = plain(text).casefold()
    return next((name for name, words in _DENSITIES.items() if word in (name, *words)), "")


def _largest(text: str) -> float:
    return max(map(parse_number, _RANGE.split(text, maxsplit=1)))
