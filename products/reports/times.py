"""Dates and times as offices type them."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

from radar.model.clock import BEIJING
from radar.tables import plain
from radar.text import InputError

_ZONE = re.compile(
    r"(?:UTC|GMT) ?(?P<sign>[+-]) ?(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?"
    r"|(?P<utc>(?<![A-Z])(?:UTC|GMT)(?![A-Z])|(?:协调)?世界时间?|(?<=\d) ?Z$)"
    r"|北京时间?|BEIJING(?: TIME)?|(?<![A-Z])(?:BJT|CST)(?![A-Z])"
)
# A minus is an offset only after seconds or ISO's T: 08:00-08:30 is a period.
_OFFSET = re.compile(r"(?:(?=\+)|(?<=:\d\d:\d\d)|(?<=T\d\d:\d\d)|(?<=\.\d{3})) ?([+-](?:0\d|1[0-4])(?::?[0-5]\d)?)$")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)(?!\d) ?[日号]?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)[- ](?P<month>[A-Z]{3})[A-Z]*\.?[-, ]+(?P<year>\d{4})",
        r"(?P<month>[A-Z]{3})[A-Z]*\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<either>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<year>\d{4})",
    )
]
_CLOCK = re.compile(
    r"(?P<before>凌晨|早上|上午|中午|下午|傍晚|晚上)? ?"
    r"(?:(?P<hour>\d\d?) ?(?:[:时点] ?(?P<minute>\d\d?)(?: ?[:分] ?(?P<second>\d\d?(?:\.\d+)?) ?秒?| ?分)?|[时点])"
    r"|(?P<digits>\d{3,4}|\d{6}))"
    r" ?(?P<after>AM|PM)?(?:左右|许)?(?: ?[-~至到] ?\d[\d:时点分秒 ]*)?"
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)


def zone_in(text: str) -> timezone | None:
    """The zone that a header, a title or a cell names."""
    if not (match := _ZONE.search(plain(text).upper())):
        return None
    if not match["sign"]:
        return UTC if match["utc"] else BEIJING
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    if offset > timedelta(hours=14):
        raise InputError(f"{match[0]!r} is not a time zone", f"{match[0]!r} 不是时区")
    return timezone(-offset if match["sign"] == "-" else offset)


def parse_zone(text: str) -> timezone:
    """From Beijing, UTC, UTC-6 or +08:00."""
    if zone := zone_in(text) or zone_in(f"UTC{text}" if plain(text)[:1] in ("+", "-") else ""):
        return zone
    raise InputError(
        f"{text!r} is not a zone such as Beijing, UTC or UTC+8", f"{text!r} 不是北京时、UTC、UTC+8 这样的时区"
    )


def parse_time(text: str, zone: timezone = BEIJING, date: str = "") -> datetime:
    """In UTC. `date` serves where the text has none, and `zone` where it names none. Of a period, the start."""
    word = plain(text).upper().removeprefix("'")
    if stated := zone_in(word):
        zone, word = stated, _ZONE.sub("", word).strip("() ")
    elif offset := _OFFSET.search(word):
        zone, word = parse_zone(offset[1]), word[: offset.start()]
    day, clock = _split(word, text)
    if day is None and date:
        day = _split(plain(date).upper().removeprefix("'"), date)[0]
    whole = f"{date} {text}".strip()
    if day is None:
        raise InputError(f"{whole!r} has no date such as 2024-05-03", f"{whole!r} 缺少 2024-05-03 这样的日期")
    if (since_midnight := _clock(clock)) is None:
        raise InputError(f"{whole!r} has no time of day such as 14:20", f"{whole!r} 缺少 14:20 这样的时刻")
    return (day.replace(tzinfo=zone) + since_midnight).astimezone(UTC)


def _split(word: str, text: str) -> tuple[datetime | None, str]:
    """The date at the start, if any, and the rest."""
    if serial := re.fullmatch(r"([2-6]\d{4})(\.\d+)?", word):  # a spreadsheet's count of days
        return _SPREADSHEET_EPOCH + timedelta(days=int(serial[1])), f"0{serial[2]}" if serial[2] else ""
    if not (match := next(filter(None, (pattern.match(word) for pattern in _DATES)), None)):
        return None, word
    parts = match.groupdict()
    if "either" in parts:
        month, day = sorted((int(parts["either"]), int(parts["other"])))
        if month != day <= 12:
            raise InputError(
                f"in {text!r} the day and the month could be either way round; write the year first",
                f"{text!r} 分不清月和日，请按年-月-日书写",
            )
        parts |= {"month": str(month), "day": str(day)}
    with suppress(ValueError):
        month = int(parts["month"]) if parts["month"].isdecimal() else _MONTHS.index(parts["month"]) + 1
        if 1000 < (year := int(parts["year"])) < 9000:
            return datetime(year, month, int(parts["day"]), tzinfo=UTC), word[match.end() :].lstrip("T_, ")
    raise InputError(f"{text!r} is not a date of the calendar", f"{text!r} 不是有效日期")


def _clock(word: str) -> timedelta | None:
    if re.fullmatch(r"0\.\d{3,}", word):  # a spreadsheet's fraction of a day
        return timedelta(minutes=round(float(word) * 1440))
    if not (match := _CLOCK.fullmatch(word)):
        return None
    digits = (match["digits"] or "").zfill(4)
    given = (digits[:2], digits[2:4], digits[4:]) if match["digits"] else match.group("hour", "minute", "second")
    hour, minute, second = (float(part or 0) for part in given)
    half = match["before"] or match["after"]
    if half in ("AM", "凌晨") and hour == 12:
        hour = 0
    elif (
        (half in ("PM", "下午", "傍晚") and hour < 12)
        or (half == "中午" and hour < 3)
        or (half == "晚上" and 4 < hour < 13)
    ):
        hour += 12
    clock = timedelta(hours=hour, minutes=minute, seconds=round(second))
    return clock if minute < 60 and second < 60 and clock <= timedelta(days=1) else None
