"""What the texts of all notices have in common."""

import re
from datetime import datetime

from products.common.reality import Reality
from radar.model.clock import BEIJING

_AS_TEXT = str.maketrans("<>@", "＜＞＠")  # robots read these as markup, or as calling someone


def clock(time: datetime) -> str:
    return f"{time.astimezone(BEIJING):%H:%M}"


def notice_text(words: str, reality: Reality) -> str:
    """The words as they are sent: on one line, with no markup, and behind their mark."""
    return reality.marked_short(re.sub(r"[\s\x00-\x1f]+", " ", words).translate(_AS_TEXT))
