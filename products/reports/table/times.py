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
        # A year of two digits comes first only in forms that no other country uses.
        r"(?P<short>\d\d)(?:年(?P<month>\d\d?)月(?P<day>\d\d?)[日号]?)",
        r"(?P<short>\d\d)\.(?P<month>[1-9]|1[012](?=\.\d\b))\.(?P<day>\d\d?)(?!\d)",
        r"(?P<month>\d\d?) ?月 ?(?P<day>\d\d?)(?!\d) ?[日号]?",
        r"(?P<day>\d\d?)[- ](?P<month>[A-Z]{3})[A-Z]*\.?[-, ]+(?P<year>\d{4})",
        r"(?P<month>[A-Z]{3})[A-Z]*\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<either>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<year>\d{4})",
    )
]
_EVENING = ("晚上", "晚间", "夜间", "夜里", "晚")
_HALVES = "|".join(("凌晨|清晨|早晨|早上|上午|中午|午后|下午|傍晚", *_EVENING))
_CLOCK = re.compile(
    rf"(?:大?约)?(?P<before>{_HALVES})? ?(?:大?约)?"
    r"(?:(?P<hour>\d\d?) ?(?:(?:[:时点H] ?|\.(?=\d\d))(?P<minute>\d\d?)"
    r"(?: ?[:分] ?(?P<second>\d\d?(?:\.\d+)?) ?秒?| ?分)?"
    r"|[时点]钟?|(?=[-~至到] ?\d\d? ?[时点]$))"
    r"|(?P<digits>\d{3,4}|\d{6}))"
    rf" ?(?P<after>AM|PM)?(?:左右|前后|许|起|开始|整)?"
    rf"(?: ?[-~至到]+ ?(?:次日|翌日|\d\d?日)?(?:{_HALVES})?\d[\d:.时点分秒 ]*(?:左右)?)?"
)
_NEXT_FALL = re.compile(r" ?[、;,和及] ?(?=\d\d?[:时点]|\d{4}(?:-|$))|(?<=:\d\d) (?=\d\d?:\d\d)")
_WEEKDAY = re.compile(r" ?\(?(?:星期|周)[一二三四五六日天]\)?")
_DIGITS = str.maketrans("〇○零一二两三四五六七八九", "0001223456789")
_QUARTERS = {"半": "30", "1刻": "15", "3刻": "45"}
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


def parse_times(text: str, zone: timezone = BEIJING, date: str = "", year: int | None = None) -> list[datetime]:
    """One for each fall that the cell lists, as in 14:20、16:00."""
    word = plain(text)
    cuts = [cut for cut in _NEXT_FALL.finditer(word) if re.search(r"\d[:时点]|\d{4}$", word[: cut.start()])]
    cuts = [cut for cut in cuts if _split(_digits(word[: cut.start()].upper()), text, year)[1]]
    if not cuts:
        return [parse_time(text, zone, date, year)]
    zone = zone_in(word) or zone
    first = parse_time(word[: cuts[0].start()], zone, date, year)
    ends = [*(cut.start() for cut in cuts[1:]), len(word)]
    day = f"{first.astimezone(zone):%Y-%m-%d}"
    times = [first, *(parse_time(word[cut.end() : end], zone, day) for cut, end in zip(cuts, ends, strict=True))]
    if times != sorted(times):
        raise InputError(
            f"the times in {text!r} are not in order; give each its own row",
            f"{text!r} 的时刻前后颠倒，请每次降雹单独一行",
        )
    return times


def parse_time(text: str, zone: timezone = BEIJING, date: str = "", year: int | None = None) -> datetime:
    """In UTC. `date`, `year` and `zone` serve where the text has none. Of a period, the start."""
    word = _digits(plain(text).upper().removeprefix("'"))
    if stated := zone_in(word):
        zone, word = stated, _ZONE.sub("", word).strip("() ")
    elif offset := _OFFSET.search(word):
        zone, word = parse_zone(offset[1]), word[: offset.start()]
    day, clock = _split(word, text, year)
    if day is None and date:
        day, rest = _split(_digits(plain(date).upper().removeprefix("'")), date, year)
        if day and rest and _clock(rest) is None:
            raise InputError(f"{date!r} is not one day", f"{date!r} 不是确定的一天")
    whole = f"{date} {text}".strip()
    if day is None:
        raise InputError(f"{whole!r} has no date such as 2024-05-03", f"{whole!r} 缺少 2024-05-03 这样的日期")
    if (since_midnight := _clock(clock)) is None:
        raise InputError(
            f"{whole!r} has no time of day that is as clear as 14:20", f"{whole!r} 缺少 14:20 这样明确的时刻"
        )
    return (day.replace(tzinfo=zone) + since_midnight).astimezone(UTC)


def _digits(word: str) -> str:
    """二〇二四年五月二十三日下午两点半 as 2024年5月23日下午2点30."""
    word = _WEEKDAY.sub("", word).translate(_DIGITS)
    word = re.sub(r"(\d?)十(\d?)", lambda ten: (ten[1] or "1") + (ten[2] or "0"), word)
    return re.sub(r"(?<=[点时])(半|[13]刻)", lambda part: _QUARTERS[part[1]], word)


def _split(word: str, text: str, year: int | None) -> tuple[datetime | None, str]:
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
    if "short" in parts:
        century = 2000 if 2000 + int(parts["short"]) <= datetime.now(UTC).year else 1900
        parts["year"] = str(century + int(parts["short"]))
    if not parts.setdefault("year", str(year or "")):
        raise InputError(f"{text!r} has no year", f"{text!r} 缺少年份")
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
    if half in _EVENING and hour < 6:
        return None  # past midnight, so it may belong to the next day
    if half in ("AM", "凌晨") and hour == 12:
        hour = 0
    elif (
        (half in ("PM", "午后", "下午", "傍晚") and hour < 12)
        or (half == "中午" and hour < 3)
        or (half in _EVENING and hour < 13)
    ):
        hour += 12
    clock = timedelta(hours=hour, minutes=minute, seconds=round(second))
    return clock if minute < 60 and second < 60 and clock <= timedelta(days=1) else None
