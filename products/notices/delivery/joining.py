"""Making one message of the notices that wait."""

from collections.abc import Sequence

from products.notices.delivery.services import MOST_BYTES
from products.notices.models import Notice


def message_of(notices: Sequence[Notice], most_characters: int) -> tuple[str, int]:
    """The text of as many as fit, and their number. The first is shortened if need be, but never its link."""

    def fits(text: str) -> bool:
        return len(text) <= most_characters and len(text.encode()) <= MOST_BYTES

    words = notices[0].text
    while len(words) > 1 and not fits(f"{words}\n{notices[0].link}"):
        words = words[:-2] + "…"
    text, count = f"{words}\n{notices[0].link}", 1
    while count < len(notices) and fits(more := f"{text}\n\n{notices[count].text}\n{notices[count].link}"):
        text, count = more, count + 1
    return text, count
