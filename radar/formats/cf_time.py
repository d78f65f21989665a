"""Times by the Climate and Forecast (CF) conventions."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

_SECONDS = {"d": 86400, "h": 3600, "mi": 60, "s": 1, "ms": 1e-3, "mil": 1e-3, "us": 1e-6, "mic": 1e-6, "n": 1e-9}
_MOMENT = re.compile(
    r"(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:[T_ ]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    # A zone may come with no sign, as in "06:30:00 0:00".
    r" *(?:Z|UTC|GMT)? *(?:(?P<sign>[+-]?)(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?"
)


def moment_of(text: str) -> datetime | None:
    """In UTC, which is also what a time with no zone means."""
    if found := _MOMENT.fullmatch(text.strip()):
        part = {name: float(word or 0) for name, word in found.groupdict().items() if name != "sign"}
        zone = timedelta(hours=part["zone_hours"], minutes=part["zone_minutes"]) * (-1 if found["sign"] == "-" else 1)
        with suppress(ValueError, OverflowError):
            day = datetime(int(part["year"]), int(part["month"]), int(part["day"]), tzinfo=UTC)
            return day + timedelta(hours=part["hour"], minutes=part["minute"], seconds=part["second"]) - zone
    return None


def time_of(count: float, units: str) -> datetime | None:
    """`units` is such as "seconds since 2024-06-01 14:30:00 +08:00". The result is in whole seconds."""
    unit, _, reference = units.strip().partition(" since ")
    step_s = next((_SECONDS[stem] for stem in sorted(_SECONDS, key=len)[::-1] if unit.lower().startswith(stem)), None)
    if step_s and (start := moment_of(reference)):
        with suppress(ValueError, OverflowError):
            return (start + timedelta(seconds=count * step_s)).replace(microsecond=0)
    return None
