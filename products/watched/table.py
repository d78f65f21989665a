"""Watched places from a table."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from products.common import balance
from products.network.imports import FileKind
from products.network.loaded import Loaded
from products.notices.accounts import only_account, through
from products.notices.events import Event
from products.notices.recipients import recipient_at, unsendable
from products.notices.services.base import NamedFields
from products.watched.models import PlaceKind, WatchedPlace
from radar.model.datums import to_wgs84
from radar.tables import Row, plain, positions, read_table
from radar.text import InputError, Text

_COLUMNS = {
    "name": ("名称", "地点名称", "作业点名称", "作业点", "炮点名称", "站点名称", "站名", "地点", "姓名"),
    **positions.COLUMNS,
    "kind": ("类型", "类别", "type"),
    "code": ("编号", "编码", "代码", "id"),
    "recipient": ("通知地址", "接收地址", "notify", "url", "apprise"),
    "balance": balance.COLUMN_NAMES,
}
_ADDRESS = re.compile(r"[a-z0-9]*://.*|\S*@\S*", re.IGNORECASE)  # to the end, since a password may have a space
_ADDRESSEES = re.compile(r"[+\d][\d\s+,;，；、]+|[^:/]+@[^:/]+")  # phone numbers or mail addresses, and no account
_WORDS = {
    PlaceKind.POST: ("post", "suppression", "作业", "炮", "火箭", "防雹", "人影"),
    PlaceKind.HOME: ("home", "observer", "观测员", "信息员"),
    PlaceKind.ORCHARD: ("orchard", "果"),
    PlaceKind.TOBACCO: ("tobacco", "烟"),
    PlaceKind.AIRPORT: ("airport", "机场"),
    PlaceKind.SCHOOL: ("school", "学"),
}


def import_watched(data: bytes, datum: str = "wgs84") -> Loaded:
    """A row updates the place with its code, or else the one with its name and position. One bad row refuses all."""
    try:
        loaded = _import(data, datum)
    except InputError as error:
        text = _without_addresses(error.text)
        raise InputError(text.en, text.zh) from None
    return replace(loaded, account=[_without_addresses(line) for line in loaded.account])


def _without_addresses(text: Text) -> Text:
    """A table's reader quotes titles, headers and cells, and an address may have strayed into any of them."""
    return Text(_ADDRESS.sub("***", text.en), _ADDRESS.sub("***", text.zh))


@transaction.atomic
def _import(data: bytes, datum: str) -> Loaded:
    table, stored, others = read_table(data, _COLUMNS, ("name", *positions.REQUIRED)), set(), set()
    account_for = cache(only_account)
    for section in table.sections:
        placing = positions.Positions(section)
        for row in section.rows:
            place = _store(row, placing, datum, account_for)
            if place.pk in stored and place.code:
                raise row.error(f"the code {place.code} stands twice", f"编号 {place.code} 重复")
            stored.add(place.pk)
            if place.kind == PlaceKind.OTHER and (stated := row.parse("kind", plain)):
                others.add(stated[:20])
    if not stored:
        raise InputError("the table has no place", "表中没有地点")
    listed = ", ".join(sorted(others)[:10])
    notes = [Text(f"these kinds were stored as other: {listed}", f"以下类型记为“其他”：{listed}")] if others else []
    return Loaded(len(stored), [*table.account(), *notes])


def _store(
    row: Row, placing: positions.Positions, datum: str, account_for: Callable[[bool], NamedFields]
) -> WatchedPlace:
    for column, cell in row.cells.items():
        if column != "recipient" and "://" in cell:  # it would be stored and shown
            header = row.headers[column]
            raise row.error(
                f"{header}: an address belongs in the column recipient", f"{header}：地址应填在“通知地址”列"
            )
    name, code = (row.parse("name", plain) or "")[:100], (row.parse("code", plain) or "")[:64]
    latitude, longitude = placing.of(row) or (0, 0)
    if not name or latitude == longitude == 0:
        raise row.error("a place needs a name and a position", "地点须有名称和位置")
    longitude, latitude = to_wgs84((longitude, latitude), datum).round(6).tolist()
    same = {"code": code} if code else {"name": name, "latitude": latitude, "longitude": longitude}
    place = WatchedPlace.objects.filter(**same).first() or WatchedPlace(code=code)
    place.name, place.latitude, place.longitude = name, latitude, longitude
    if stated := (row.parse("kind", plain) or "").casefold():
        place.kind = next(
            (kind for kind, words in _WORDS.items() if any(word in stated for word in words)), PlaceKind.OTHER
        )
    place.balance = row.parse("balance", balance.parse_balance) or place.balance
    if url := row.cells["recipient"].strip():
        try:
            if _ADDRESSEES.fullmatch(url):
                url = through(account_for("@" in url), url)
            if why := next(unsendable(url, [Event.THREAT]), None):
                raise InputError(why.en, why.zh)
            asked = [] if any(unsendable(url, [Event.QUESTION])) else [Event.QUESTION]
            place.recipient = recipient_at(url, [Event.THREAT, *asked], name=name)
        except InputError as error:  # not by `row.parse`, whose message would hold the address
            raise row.error(error.text.en, error.text.zh) from None
    place.save()
    return place


FILE_KIND = FileKind(
    _("Watched places"),
    _("A table with name, latitude and longitude, and if you wish kind, code and recipient."),
    lambda upload: import_watched(upload.table(), upload.datum),
    options=("datum",),
)
