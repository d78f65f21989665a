"""Making one message of the notices that wait."""

from collections.abc import Sequence

from products.notices.models import Notice

MOST_BYTES = 1980  # WeCom takes 2,048, which leaves room for a keyword. It is also more than anyone reads
LONGEST_SMS = 200  # a service with a limit up to this sends short messages, which are never joined


def message_of(notices: Sequence[Notice], most_characters: int) -> tuple[str, int]:
    """The text of as many as fit, and their number. The first is shortened if need be, but never its link."""

    def fits(text: str) -> bool:
        return len(text) <= most_characters and len(text.encode()) <= MOST_BYTES

    words = notices[0].text
    while len(words) > 1 and not fits(f"{words}\n{notices[0].link}"):
        words = words[:-2] + "…"
    text, count = f"{words}\n{notices[0].link}", 1
    most = len(notices) if most_characters > LONGEST_SMS else 1
    while count < most and fits(more := f"{text}\n\n{notices[count].text}\n{notices[count].link}"):
        text, count = more, count + 1
    return text, count
