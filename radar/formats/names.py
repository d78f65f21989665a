"""Hints in a file's name. They fill in what the content lacks."""

import re
from datetime import UTC, datetime

_SITE_PATTERNS = (
    re.compile(r"RADR_I_([A-Z0-9]{4,6})_"),
    re.compile(r"(?<![A-Z0-9])(Z[A-Z0-9]{2}[0-9]{2})(?![A-Z0-9])"),
    re.compile(r"(?<![A-Z0-9])(Z9[0-9]{3})(?=(?:19|20)[0-9]{6})"),
    re.compile(r"(?<![A-Z0-9])([KPT][A-Z]{3})_?(?=(?:19|20)[0-9]{6})"),
)
_TIME = re.compile(r"(?<!\d)((?:19|20)\d\d)(\d\d)(\d\d)[_.T-]?(\d\d)\.?(\d\d)(\d\d)?(?!\d)", re.ASCII)


def base_name(name: str) -> str:
    return name.replace("\\", "/").rsplit("/", 1)[-1]


def site_in(name: str) -> str | None:
    """The site code in the name, else in the nearest folder of its path."""
    for piece in reversed(re.split(r"[/\\]", name.upper())):
        for pattern in _SITE_PATTERNS:
            if found := pattern.search(piece):
                return found[1]
    return None


def time_in(name: str) -> datetime | None:
    """The time in the name, labelled UTC whichever clock it is on."""
    found = _TIME.search(base_name(name))
    if not found:
        return None
    year, month, day, hour, minute, second = (int(number or 0) for number in found.groups())
    try:
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    except ValueError:
        return None
