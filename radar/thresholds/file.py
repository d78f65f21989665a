"""A file of thresholds that override the defaults."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator

from radar.model.thresholds import Value
from radar.tables import decode, parse_number, plain, read_table
from radar.tables.sheets import is_workbook
from radar.text import InputError
from radar.thresholds import DECLARED, thresholds_for, validate

_COLUMNS = {"name": ("名称", "参数", "参数名", "threshold", "key"), "value": ("值", "数值", "取值", "阈值")}
_TOML_LINE = re.compile(r"""\[.*\]|(?!sep=)[\w."' -]+=""")  # Excel may begin a CSV file with "sep=;"

Pairs = Iterable[tuple[str, object]]


def read_thresholds(data: bytes) -> dict[str, Value]:
    """Checked values from TOML, JSON, or a CSV or xlsx table of name and value."""
    values = _read(data)
    thresholds_for(None, values)  # refused once here, not once for each volume
    return values


def _read(data: bytes) -> dict[str, Value]:
    if is_workbook(data):
        return _from_table(data)
    text = decode(data).replace("\u00a0", " ")
    lines = [line for line in map(str.strip, text.split("\n")) if line and not line.startswith("#")]
    if not lines:
        raise InputError("the threshold file is empty", "阈值文件是空的")
    is_json = any(line.startswith("{") for line in lines)
    if not is_json and not _TOML_LINE.match(lines[0]):
        return _from_table(data)
    try:
        pairs = list(_flatten(json.loads(text, object_pairs_hook=tuple) if is_json else tomllib.loads(text).items()))
    except (ValueError, RecursionError) as error:
        raise InputError(f"the threshold file cannot be read: {error}", f"阈值文件无法读取：{error}") from None
    values: dict[str, Value] = {}
    for name, value in pairs:
        _add(values, name, value)
    return values


def _flatten(pairs: Pairs, prefix: str = "") -> Iterator[tuple[str, object]]:
    """Groups as dotted names. A JSON object comes as a tuple of pairs, so that a repeated name is seen."""
    for name, value in pairs:
        if isinstance(value, dict | tuple):
            yield from _flatten(value.items() if isinstance(value, dict) else value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _from_table(data: bytes) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for row in read_table(data, _COLUMNS, required=_COLUMNS):
        name = row.parse("name", plain) or ""
        try:
            _add(values, name, row.cells["value"])
        except InputError as error:
            raise row.error(error.text.en, error.text.zh) from None
    return values


def _add(values: dict[str, Value], name: str, value: object) -> None:
    name = plain(name).lower()
    if isinstance(value, str):
        value = plain(value)
        if name in DECLARED and not isinstance(DECLARED[name].default, bool | str):
            try:
                value = parse_number(value)
            except InputError as error:
                raise InputError(f"{name}: {error.text.en}", f"{name}：{error.text.zh}") from None
    checked = validate({name: value})[name]
    if values.setdefault(name, checked) != checked:
        raise InputError(f"{name} is given twice, with different values", f"{name} 重复出现且取值不同")
