"""Offices from a table."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db import transaction

from products.common import balance
from products.common.areas import split_codes
from products.common.database.locks import hold_for_transaction
from products.network.boundaries.files import short_code
from products.network.loaded import Loaded
from products.network.models import Boundary, Office
from radar.tables import Row, plain, read_table
from radar.text import InputError, Text

_COLUMNS = {
    "name": (
        "名称",
        "气象台名称",
        "气象台",
        "发布单位",
        "发布单位名称",
        "单位名称",
        "台站名称",
        "office",
        "office name",
    ),
    "name_zh": ("中文名称", "中文名", "名称（中文）", "Chinese name", "name, in Chinese", "name (Chinese)"),
    "name_en": ("英文名称", "英文名", "名称（英文）", "English name", "name, in English", "name (English)"),
    "admin_code": (
        *("行政区划代码", "行政区划编码", "行政区代码", "区划代码", "区划码", "行政代码", "代码"),
        *("admin codes", "administrative codes", "administrative code", "adcode", "code"),
    ),
    "sender_code": ("发布单位编码", "发布单位代码", "单位编码", "单位代码", "sender"),
    "gets_drafts": ("接收自动草稿", "接收草稿", "是否接收草稿", "是否接收自动草稿", "gets automatic drafts", "drafts"),
    "balance": balance.COLUMN_NAMES,
    "auto_issue": (
        *("自动发布", "是否自动发布", "自动发布预警", "不经预报员自动发布预警"),
        *("automatic issue", "issue warnings without a forecaster"),
    ),
}
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "on", "1", "是", "有", "开", "开启", "启用", "√", "✓", "✔"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0", "否", "无", "关", "关闭", "停用", "×", "✗", "✘"), False),
}
_OFFICE_NAME = r"(?:气象[台局站]|office|observatory|bureau)$"
_CHINESE = re.compile(r"[\u3400-\u9fff]")


@dataclass
class _Entry:
    """What a row states. `values` are by the names of an office's fields, and have nothing for an empty cell."""

    row: Row
    codes: tuple[str, ...]
    values: dict[str, Any]
    office: Office | None = None  # the stored one that it updates

    @property
    def name(self) -> str:
        return self.values.get("name_zh") or self.values.get("name", "")


@transaction.atomic
def import_offices(data: bytes) -> Loaded:
    """Adds offices, or updates the stored ones. One bad row refuses all. Simulated offices are left as they are."""
    table = read_table(data, _COLUMNS, (("name", "name_zh", "name_en"), "admin_code"), lone=_OFFICE_NAME)
    if not table:
        raise InputError("the table has no office", "表中没有气象台")
    hold_for_transaction("offices")
    known = set(Boundary.objects.values_list("code", flat=True))
    entries = [_entry(row, known) for row in table]
    _find_stored(entries)
    _check(entries)
    for entry in entries:
        _store(entry)
    added = sum(entry.office is None for entry in entries)
    updated = len(entries) - added
    counts = Text(f"Offices added: {added}; updated: {updated}.", f"新增气象台 {added} 个，更新 {updated} 个。")
    return Loaded(len(entries), [*table.account(), counts])


def _entry(row: Row, known: set[str]) -> _Entry:
    codes = row.parse("admin_code", partial(_parse_codes, known=known)) or ()
    either = "name_zh" if _CHINESE.search(row.cells["name"]) else "name"
    stated = [
        (either, row.parse("name", _parse_name)),
        ("name_zh", row.parse("name_zh", _parse_name)),
        ("name", row.parse("name_en", _parse_name)),
        ("admin_code", ",".join(codes) or None),
        ("sender_code", row.parse("sender_code", _parse_sender_code)),
        ("balance", row.parse("balance", balance.parse_balance)),
        *((column, _switch(row, column)) for column in ("gets_drafts", "auto_issue")),
    ]
    return _Entry(row, codes, {field: value for field, value in stated if value is not None})


def _parse_name(text: str) -> str:
    return " ".join(text.split())


def _digits(text: str) -> str:
    """Without what a spreadsheet adds to a number: its "keep as text" mark, or a fraction of zero."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", plain(text).removeprefix("'"))


def _parse_codes(text: str, known: set[str]) -> tuple[str, ...]:
    if not known:
        raise InputError(
            "no boundaries are loaded, so no code is known; import the boundaries first",
            "尚未导入行政边界，无法识别代码；请先导入行政边界",
        )
    codes = {short_code(_digits(code)) for code in split_codes(re.sub("[/|]", ",", _digits(text)))}
    if unknown := codes - known:
        code = min(unknown)
        raise InputError(f"no loaded boundary has the code {code!r}", f"已导入的行政边界中没有代码 {code!r}")
    return tuple(sorted(codes))


def _parse_sender_code(text: str) -> str:
    if not re.fullmatch("[0-9]{14}", code := _digits(text)):
        raise InputError(
            f"{text!r} is not 14 digits; in a spreadsheet, format the column as text before you type them",
            f"{text!r} 不是 14 位数字；在电子表格中，请先把该列设为文本格式再输入",
        )
    return code


def _switch(row: Row, column: str) -> bool | None:
    """无 means "no" here, although it is an empty cell in a column of values."""
    answer = _ANSWERS.get(_digits(row.cells[column]).casefold())
    return row.parse(column, _refuse_answer) if answer is None else answer


def _refuse_answer(text: str) -> bool:
    raise InputError(f"{text!r} is neither yes nor no", f"{text!r} 不是“是”或“否”")


def _find_stored(entries: list[_Entry]) -> None:
    """First by the name within a prefecture, and then by the codes, which is how an office is renamed.

    Counties in different prefectures share names, so a name alone is enough only in a row that has no code.
    """
    by_name, by_codes = defaultdict(list), defaultdict(list)
    for office in Office.objects.filter(simulated=False).defer("geometry"):
        by_codes[split_codes(office.admin_code)].append(office)
        for name in {office.name_zh, office.name} - {""}:
            by_name[name].append(office)
    for entry in entries:
        named = by_name[entry.name]
        same = [one for one in named if one in by_codes[entry.codes]]
        near = [one for one in named if _prefectures(entry.codes) & _prefectures(split_codes(one.admin_code))]
        entry.office = _only(entry, (same or near) if entry.codes else named)
    taken = {entry.office for entry in entries}
    for entry in entries:
        if entry.codes and not entry.office:
            entry.office = _only(entry, [one for one in by_codes[entry.codes] if one not in taken])


def _prefectures(codes: tuple[str, ...]) -> set[str]:
    """In GB/T 2260, the first four digits of a code name the prefecture."""
    return {code[:4] for code in codes}


def _only(entry: _Entry, offices: list[Office]) -> Office | None:
    if len(offices) > 1:
        listed = ", ".join(f"{one.name_zh} ({one.admin_code})" for one in offices[:5])
        raise entry.row.error(
            f"this could be any of these stored offices: {listed}; give its stored name and code",
            f"无法确定这是哪个已有的气象台：{listed}；请填写它现有的名称和代码",
        )
    return offices[0] if offices else None


def _check(entries: list[_Entry]) -> None:
    """The stored offices go first, so that a new one with the area of any of them is noticed."""
    seen: dict[object, _Entry] = {}
    for entry in sorted(entries, key=lambda entry: entry.office is None):
        row, office = entry.row, entry.office
        if not office and not (entry.name and entry.codes):
            raise row.error(
                "a new office needs a name and an administrative code", "新增的气象台须有名称和行政区划代码"
            )
        marks = [entry.codes, *((entry.name, prefecture) for prefecture in _prefectures(entry.codes))]
        if other := next((seen[mark] for mark in ([office] if office else marks) if mark in seen), None):
            raise row.error(
                f"the same office or area also stands in {other.row.where.en}; put all its codes in one row",
                f"气象台或责任区与{other.row.where.zh}重复；每个气象台只占一行，多个代码请写在同一格内",
            )
        seen |= dict.fromkeys([office, *marks], entry)


def _store(entry: _Entry) -> None:
    office, values = entry.office or Office(), entry.values
    if "name" in values and office.name_zh in ("", office.name):  # with no Chinese name, the Latin one stands in
        values = {"name_zh": values["name"]} | values
    changed = {field: value for field, value in values.items() if getattr(office, field) != value}
    for field, value in changed.items():
        most = getattr(Office._meta.get_field(field), "max_length", None)
        if most and len(value) > most:
            raise entry.row.error(
                f"{value[:20]!r}… is longer than {most} characters", f"{value[:20]!r}… 超过 {most} 个字符"
            )
        setattr(office, field, value)
    if "admin_code" in changed:
        office.save()  # which works out its area, and is slow
    elif changed:
        Office.objects.filter(pk=office.pk).update(**changed)
