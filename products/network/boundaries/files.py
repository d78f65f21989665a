"""Telling each feature's name, code and level in a boundary file."""

import dataclasses
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from products.network.boundaries.layers import FeatureTable, read_layers
from products.network.boundaries.store import Division, polygons
from radar.tables import is_blank, plain
from radar.text import InputError, Text

# Finest first, as a table of counties also names their provinces. The words serve as field names and as values.
_LEVEL_WORDS = {
    "county": "县 区县 县级 县区 county district dt adm3",
    "prefecture": "市 地市 地级 市级 地级市 prefecture city ct adm2",
    "province": "省 省份 省级 province prov pr adm1",
}
_NAME_ENDINGS = ("", "名", "名称", "name", "zh")
_CODE_ENDINGS = ("代码", "码", "编码", "区划码", "adcode", "code", "pcode")
NAME_FIELDS = "名称 行政区名称 行政区名 区划名称 地名 xzqmc namezh namecn cname name fullname name99 mc"
CODE_FIELDS = "行政区划代码 行政区代码 区划代码 区划码 代码 编码 adcode adcode99 xzqdm xzqhdm pac gb gbcode code"
ENGLISH_FIELDS = "nameen enname engname ename 英文名 英文名称 pinyin"
_LEVEL_FIELDS = "level 级别 行政级别 等级"
_NAMESAKE_DISTANCE_DEG = 0.5


@dataclass(frozen=True)
class Options:
    level: str | None = None
    name_field: str | None = None
    code_field: str | None = None
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    datum: str = "wgs84"


@dataclass
class Account:
    """How a file was read: which field was taken for what, and a line for each feature that was left out."""

    taken: list[Text] = dataclasses.field(default_factory=list)
    skipped: list[str] = dataclasses.field(default_factory=list)

    def note_fields(self, layer: FeatureTable, names: list[str], codes: list[str] | None) -> None:
        name, code = (next((key for key, own in layer.columns.items() if own is cells), "") for cells in (names, codes))
        coded = Text(f"“{code}” as code", f"“{code}”作为代码") if code else Text("no code", "没有代码")
        self.taken.append(
            Text(
                f"Fields of {layer.name}: “{name}” as name; {coded.en}.",
                f"{layer.name} 的字段：“{name}”作为名称；{coded.zh}。",
            )
        )


def file_divisions(path: Path, options: Options) -> tuple[list[Division], Account]:
    divisions: list[Division] = []
    account = Account()
    names = []
    for layer in read_layers(path, options.crs, options.encoding):
        names.append(layer.name)
        if options.layer in (None, layer.name):
            divisions += _merged(_divisions(layer, options, account))
    if not divisions:
        listed = ", ".join(names) or "-"
        raise InputError(
            f"no named polygons were found in {options.layer or path.name} (layers with polygons: {listed})",
            f"{options.layer or path.name} 中没有带名称的面要素（面图层：{listed}）",
        )
    return divisions, account


def _divisions(layer: FeatureTable, options: Options, account: Account) -> list[Division]:
    field_level, names, codes = _names_and_codes(layer, options)
    account.note_fields(layer, names, codes)
    blank = [""] * len(names)
    english = column(layer, ENGLISH_FIELDS.split()) or blank
    stated = column(layer, _LEVEL_FIELDS.split()) or blank
    codes = [short_code(code) for code in codes or blank]
    by_code = _levels_by_code(codes)
    divisions = []
    for row, geometry in enumerate(layer.geometries):
        outline = polygons(geometry, options.datum)
        if is_blank(names[row]) or outline.is_empty:
            lacking = "area" if outline.is_empty else "name"
            account.skipped.append(f"{layer.name}, feature {row + 1} {names[row]}: no {lacking}")
            continue
        level = options.level or _level(stated[row]) or field_level or by_code.get(codes[row]) or _level(layer.name)
        if not level:
            raise InputError(
                f"{layer.name}: the level of {names[row]!r} cannot be told; give --level",
                f"{layer.name}：无法判断 {names[row]!r} 的级别，请用 --level 指定",
            )
        divisions.append(Division(level, codes[row], names[row].strip(), outline, english[row].strip()))
    return divisions


def _names_and_codes(layer: FeatureTable, options: Options) -> tuple[str | None, list[str], list[str] | None]:
    """Also the level, if the name's field tells it."""
    field_level, names = None, chosen_column(layer, options.name_field) or column(layer, NAME_FIELDS.split())
    codes = chosen_column(layer, options.code_field) or column(layer, CODE_FIELDS.split())
    for level, words in _LEVEL_WORDS.items():
        own_names = column(layer, (word + ending for word in words.split() for ending in _NAME_ENDINGS))
        if own_names and options.level in (None, level) and names in (None, own_names):
            own_codes = column(layer, (word + ending for word in words.split() for ending in _CODE_ENDINGS))
            field_level, names = level, own_names
            codes = codes if options.code_field else own_codes or codes
            break
    if names is None:
        fields = ", ".join(layer.columns)
        raise InputError(
            f"{layer.name}: which field holds the names? Give --name-field with one of: {fields}",
            f"{layer.name}：无法判断名称字段，请用 --name-field 指定：{fields}",
        )
    return field_level, names, codes


def _key(word: str) -> str:
    return re.sub(r"[\W_]", "", plain(word).casefold())


def column(layer: FeatureTable, names: Iterable[str]) -> list[str] | None:
    filled = {_key(field): cells for field, cells in layer.columns.items() if any(cells)}
    return next((filled[name] for name in names if name in filled), None)


def chosen_column(layer: FeatureTable, field: str | None) -> list[str] | None:
    cells = column(layer, [_key(field)]) if field else None
    if field and not cells:
        fields = ", ".join(layer.columns)
        raise InputError(
            f"{layer.name} has no filled field {field!r}; it has: {fields}",
            f"{layer.name} 没有非空字段 {field!r}，现有字段：{fields}",
        )
    return cells


def _level(word: str) -> str | None:
    return next((level for level, words in _LEVEL_WORDS.items() if _key(word) in words.split()), None)


def short_code(code: str) -> str:
    """GB/T 2260's six digits, without a country prefix or the zeros of a longer code. Other codes stay as they are."""
    match = re.fullmatch(r"(?:156(?=\d{6}$)|CN)?(\d{6})(?:000|000000)?", plain(code))
    return match[1] if match else "" if is_blank(code) else plain(code)[:32]


def _levels_by_code(codes: list[str]) -> dict[str, str]:
    levels = {
        code: "province" if code.endswith("0000") else "prefecture" if code.endswith("00") else "county"
        for code in codes
        if re.fullmatch(r"[1-9]\d{5}", code)
    }
    counts = Counter(levels.values())
    usual = max(counts, key=counts.__getitem__, default="")
    parents = {parent for code in levels for parent in (f"{code[:2]}0000", f"{code[:4]}00") if parent != code}
    # A city with no counties, such as Dongguan, stands among the counties, and Beijing among the prefectures.
    finer = list(_LEVEL_WORDS).index
    return {code: level if code in parents else min(level, usual, key=finer) for code, level in levels.items()}


def _merged(divisions: list[Division]) -> list[Division]:
    """Joins features with one code, such as islands. With no code the name serves; distant namesakes are numbered."""
    merged: dict[tuple[str, str], Division] = {}
    for division in divisions:
        code, number = division.code or division.name[:28], 1
        while (known := merged.get((division.level, code))) and not division.code:
            if known.outline.dwithin(division.outline, _NAMESAKE_DISTANCE_DEG):
                break
            number += 1
            code = f"{division.name[:28]}-{number}"
        if known and known.name != division.name:
            raise InputError(
                f"{known.name} and {division.name} both have the code {code}; give another --code-field",
                f"{known.name}与{division.name}的代码都是 {code}，请用 --code-field 指定其他字段",
            )
        outline = polygons(known.outline | division.outline) if known else division.outline
        merged[division.level, code] = replace(division, code=code, outline=outline)
    return list(merged.values())
