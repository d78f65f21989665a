"""The one way from an event to a notice. It checks who may hear it, marks it, and tells it once."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from uuid import uuid4

from django.contrib.gis.geos import GEOSGeometry
from django.db.models import QuerySet
from django.utils import timezone

from products.accounts.links import link_url
from products.common.reality import Reality
from products.notices.events import FOLLOWED_UP, PERSONAL, URGENCY, Event
from products.notices.models import Notice, Recipient
from products.notices.reach import Reach
from products.notices.services import service_at
from products.notices.services.robots import USUAL_KEYWORD, Robot
from products.notices.short import Short, short_of
from products.notices.text import notice_text
from radar.text import InputError


@dataclass(frozen=True)
class Reader:
    """A recipient that may hear some news, for words that differ from one to the next."""

    recipient: Recipient
    heard_earlier: bool
    shapes: Sequence[int]  # the positions of the shapes that concern it


@dataclass(frozen=True, kw_only=True)
class News:
    event: Event
    reality: Reality
    key: str  # a recipient hears each key once. Keys are stored, so their form must stay
    words: str | Callable[[Reader], str | None]  # Chinese. None says that there is nothing to tell this reader
    path: str  # of the page that the notice links to
    short: Short = field(default_factory=dict)  # its template for SMS and the values, unless that for duty will do

    # Whom it concerns: the one recipient in `to`, or else those whose office and area have one of the shapes.
    to: Recipient | None = None
    shapes: Sequence[GEOSGeometry | None] = (None,)  # None concerns everyone
    office_id: int | None = None  # then it and the offices above it are concerned, not those under the shape

    earlier_keys: Sequence[str] = ()  # of earlier news of the same subject
    outdone_by: Sequence[str] = ()  # whoever has heard one of these keys does not need this news
    happened_at: datetime | None = None  # recipients that were added later do not hear it
    due_at: datetime | None = None  # by default now
    expires_at: datetime | None = None  # by default the event's own time after `due_at`


def audience(event: Event, reality: Reality) -> QuerySet[Recipient]:
    """Those who would hear of it, if it concerned their office and area."""
    recipients = Recipient.objects.filter(active=True)
    if event.label is not None:
        recipients = recipients.filter(events__contains=[event.value])
    return recipients if reality == Reality.LIVE else recipients.filter(exercises=True)


def publish(*batch: News) -> int:
    """Puts the notices in line for delivery, in this order. Returns how many were new."""
    listeners = cache(lambda event, reality: audience(event, reality).in_bulk())
    site = cache(link_url)
    keys = {key for news in batch for key in (news.key, *news.earlier_keys, *news.outdone_by)}
    candidates = [(news, _addressed(news, listeners(news.event, news.reality))) for news in batch]
    everyone = {one.pk: one for _, own in candidates for one in own}
    told = defaultdict[int, set[str]](set)
    known = Notice.objects.filter(recipient__in=everyone, key__in=keys, is_copy=False)
    for pk, key in known.values_list("recipient", "key"):
        told[pk].add(key)
    notices, reach = (
        [],
        Reach(everyone.values(), [shape for news in batch for shape in news.shapes if shape is not None]),
    )
    for news, recipients in candidates:
        for recipient in recipients:
            if reader := _reader(news, recipient, told[recipient.pk], reach):
                words = news.words(reader) if callable(news.words) else news.words
                if words:
                    notices.append(_notice(news, recipient, words, site()))
                    told[recipient.pk].add(news.key)
    Notice.objects.bulk_create(notices, ignore_conflicts=True)  # another process may have come first
    return len(notices)


def publish_test(recipient: Recipient) -> bool:
    """Returns whether it is on its way."""
    words = f"Hailsite 冰雹预警测试消息：{recipient.name}可以收到通知。"
    with suppress(InputError):
        if isinstance(service_at(recipient.url), Robot):  # no other word may match a keyword that real notices lack
            words = f"{USUAL_KEYWORD} 通 知 测 试"
    test = News(event=Event.TEST, reality=Reality.LIVE, key=f"test:{uuid4()}", words=words, path="/", to=recipient)
    return bool(publish(test))


def _addressed(news: News, listeners: dict[int, Recipient]) -> list[Recipient]:
    if news.to:
        return [listeners[news.to.pk]] if news.to.pk in listeners else []
    if news.event in PERSONAL:  # its link opens a place's own page
        return []
    return [one for one in listeners.values() if not news.happened_at or one.created_at <= news.happened_at]


def _reader(news: News, recipient: Recipient, told: Set[str], reach: Reach) -> Reader | None:
    if not told.isdisjoint((news.key, *news.outdone_by)):
        return None
    heard_earlier = not told.isdisjoint(news.earlier_keys)
    anywhere = heard_earlier and news.event in FOLLOWED_UP
    shapes = [
        position
        for position, shape in enumerate(news.shapes)
        if anywhere or shape is None or reach.concerns(recipient, shape, news.office_id)
    ]
    return Reader(recipient, heard_earlier, shapes) if shapes else None


def _notice(news: News, recipient: Recipient, words: str, site: str) -> Notice:
    due_at = news.due_at or timezone.now()
    return Notice(
        recipient=recipient,
        key=news.key,
        text=notice_text(words, news.reality),
        short=short_of(news.event, news.reality, due_at, news.short),
        urgency=URGENCY.get(news.event, 1),
        link=site + news.path,
        due_at=due_at,
        expires_at=news.expires_at or due_at + news.event.lasts,
    )
