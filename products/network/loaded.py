from collections.abc import Sequence
from dataclasses import dataclass

from radar.text import Text


@dataclass(frozen=True)
class Loaded:
    """What an import did."""

    stored: int
    account: Sequence[Text] = ()  # of how the file was read
    skipped: Sequence[Text | str] = ()
