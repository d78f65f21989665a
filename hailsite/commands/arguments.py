"""Arguments that several commands take, and what they print of them."""

import argparse
import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from radar.text import InputError

if TYPE_CHECKING:
    from products.network.models import Site

TIME_HELP = "ISO 8601; UTC unless a zone is given"


def iso_time(word: str) -> datetime:
    try:
        time = datetime.fromisoformat(word)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{word!r} is not a time such as 2024-05-03T06:00Z") from None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def stored_site(code: str) -> "Site":
    from products.network.models import Site

    if site := Site.objects.filter(code=code.upper()).first():
        return site
    raise InputError(f"there is no site {code!r}; load it with `hailsite import sites`", f"没有站点 {code!r}")


def print_account(taken: Iterable[object], skipped: Iterable[object]) -> None:
    """On stderr, so that stdout has only the result."""
    for line in (*taken, *(f"skipped {reason}" for reason in skipped)):
        print(line, file=sys.stderr)
