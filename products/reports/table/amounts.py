"""Sizes, durations and densities as offices type them."""

import re
from contextlib import suppress

from products.reports.observation import FAMILIAR_OBJECTS, MAX_DURATION_MIN
from radar.tables import is_blank, parse_number, plain
from radar.tables.units import Quantity, whole_word
from radar.text import InputError

UNITS_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4}

SIZE = Quantity(
    "直径|雹径|粒径|大小|尺寸|diameters?|sizes?",
    {
        "mm": f"{whole_word('mm', 'millimet(?:re|er)s?')}|毫米",
        "cm": f"{whole_word('cm', 'centimet(?:re|er)s?')}|厘米|公分",
        "in": r"(?<![a-z])(?:inch(?:es)?|in(?=\W*$))|英寸",
    },
)

_HEDGES = re.compile(
    r"^(?:最大的?|直径|大?约|[达如有似像为]|大于|超过|about|ca\.|[~≈≥>]=?| )+"
    r"|(?:左右|以上|大小|一?般|一?样|粒|大|[- ]sized?| )+$"
)
_BELOW = re.compile(r"^(?:小于(?:等于)?|不足|不到|不超过|[<≤]=?)|(?:以下|以内)$")
_SMALL_MM = 10  # under this, an upper bound is as good as a size
_RANGE = re.compile(r"(?<=[^-~ ]) ?(?:[-~×x*]+ ?(?=[\d\u4e00-\u9fff])|[至到]|to ?(?=\d))")
_NO_HAIL = ("无冰雹", "无雹", "未降雹", "无降雹", "没有冰雹", "no hail")
_UNSIZED = re.compile(r"[有是√✓]|有?[小大中]?冰?雹|未测量?|未观测|不明|yes")
# The codes of the observing network, and of tables in general, for a value that is missing.
_MISSING = re.compile(r"-?9{3,}(?:\.[09]+)?|99999[0-8]|327(?:66|44|00)|/+|\*+")
_OBJECTS = {name: size_mm for text, size_mm in FAMILIAR_OBJECTS.items() for name in (text.en, text.zh)} | {
    **{
        "米": 3,
        "大米": 3,
        "豌豆": 7,
        "玉米": 8,
        "花生": 10,
        "蚕豆": 15,
        "胡豆": 15,
        "指头": 15,
        "手指头": 15,
        "玻璃球": 15,
    },
    **{"拇指": 20, "大拇指": 20, "樱桃": 20, "枣": 20, "红枣": 20, "硬币": 25, "鹌鹑蛋": 25, "鸽子蛋": 30, "鸽蛋": 30},
    **{"鸭蛋": 55, "网球": 65, "鹅蛋": 70, "pea": 7, "golf ball": 44, "tennis ball": 65},
}
_DENSITIES = {
    "sparse": ("a few stones", "零星", "稀疏", "稀", "少量"),
    "scattered": ("many stones", "较多", "较密", "密集", "密"),
    "covered": ("ground covered", "铺满地面", "覆盖地面", "积雹"),
}


def parse_size_mm(text: str, unit: str) -> float | None:
    """From 25, 约2.5cm, 10~20 (the larger), 鸡蛋大小 or 无冰雹 (0). None is hail of unknown size."""
    word = plain(text).casefold()
    if word in ("无", "none"):
        raise InputError(
            f"{text!r} could mean no hail or no measurement; write 0, or leave the cell empty",
            f"{text!r} 可能指无冰雹，也可能指未测量；无冰雹请写 0，未测量请留空",
        )
    if is_blank(word) or _UNSIZED.fullmatch(word) or _MISSING.fullmatch(word):
        return None
    if says_no_hail(word):
        return 0.0
    if word == "99" and unit == "mm":
        raise InputError(
            "'99' could be 99 mm or a code for a missing value; write 99mm, or leave the cell empty",
            "'99' 可能是 99 毫米，也可能是缺测代码；请写 99mm 或留空",
        )
    word = re.sub(rf"\(({SIZE.any_unit.pattern})\)$", r"\1", word)
    if measured := re.fullmatch(r"\D+\((.*\d.*)\)|(.*\d.*)\(\D+\)", word):  # as in 黄豆大(5mm)
        word = measured[1] or measured[2]
    with suppress(InputError):
        if not re.search("[¹²³]", text):
            parts = _RANGE.split(_BELOW.sub("", word), maxsplit=1)
            size_mm = max(_one_size_mm(part, SIZE.unit_in(parts[-1]) or unit) for part in parts)
            return None if _BELOW.search(word) and size_mm > _SMALL_MM else size_mm
    raise InputError(
        f"{text!r} is not a size such as 20, 2.5 cm or 10-20", f"{text!r} 不是 20、2.5 cm、10-20 这样的直径"
    )


def says_no_hail(text: str) -> bool:
    return plain(text).casefold() in _NO_HAIL


def _one_size_mm(word: str, unit: str) -> float:
    bare = _HEDGES.sub("", word)
    if size_mm := _OBJECTS.get(word) or _OBJECTS.get(bare):
        return float(size_mm)
    number = SIZE.any_unit.sub("", bare).strip().rstrip("余多")
    return round(parse_number(number) * UNITS_MM[SIZE.unit_in(bare) or unit], 2)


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
