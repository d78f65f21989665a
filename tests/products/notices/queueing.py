"""Putting notices in line, and sending them."""

from datetime import timedelta

from django.utils import timezone

from products.common.reality import Reality
from products.exchange.tasks import deliver as turns  # noqa: F401
from products.notices.events import Event
from products.notices.publisher import News, publish


def queue(recipient, *texts, lasts_min=20, **fields):
    for text in texts:
        own = {"key": text[:90], "words": text, "expires_at": timezone.now() + timedelta(minutes=lasts_min)}
        usual = {"event": Event.TEST, "reality": Reality.LIVE, "path": "/status/", "to": recipient}
        publish(News(**usual | own | fields))
