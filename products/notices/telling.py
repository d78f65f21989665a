"""Putting notices in line, and making one message of those that wait."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from uuid import uuid4

from django.conf import settings
from django.utils import timezone

from products.notices.models import Notice, Recipient
from products.notices.services import MOST_BYTES
from radar.model.clock import BEIJING

EXERCISE = "【演练】"
_AS_TEXT = str.maketrans("<>@", "＜＞＠")  # robots read these as markup, or as calling someone


def tell(
    recipient: Recipient, key: str, text: str, path: str, expires_at: datetime, due_at: datetime | None = None
) -> None:
    """Does nothing if the recipient has been told of this key."""
    text = re.sub(r"[\s\x00-\x1f]+", " ", text).translate(_AS_TEXT)
    times = {"expires_at": expires_at, "due_at": due_at or timezone.now()}
    notice = Notice(recipient=recipient, key=key, text=text, link=settings.LINK_URL + path, **times)
    Notice.objects.bulk_create([notice], ignore_conflicts=True)


def tell_test(recipient: Recipient) -> None:
    text = f"Hailsite 冰雹预警测试消息：{recipient.name}可以收到通知。"
    tell(recipient, f"test:{uuid4()}", text, "/", timezone.now() + timedelta(minutes=2))


def clock(time: datetime) -> str:
    return f"{time.astimezone(BEIJING):%H:%M}"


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
