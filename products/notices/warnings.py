"""Notices of drafts and warnings. They follow from what is stored, so none is lost in a restart or told twice."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from django.db.models import Exists, OuterRef, Q, Subquery
from django.utils import timezone, translation

from products.alerts.decisions.statements import OPEN
from products.alerts.lifecycle.history import Due, statement_of, update_due
from products.alerts.models import (
    Alert,
    Mode,
    Opening,
    Policy,
    State,
    Version,
    VersionKind,
    VersionQuerySet,
    WarningLevel,
)
from products.alerts.text.sentences import counties_at_level
from products.alerts.text.wording import NEW_DRAFT_ZH, UPGRADED_DRAFT_ZH, action_zh, duty_notice
from products.common.reality import Reality
from products.notices.events import Event
from products.notices.publisher import News, Reader, audience, publish
from products.notices.text import clock


def tell_of_warnings() -> None:
    now = timezone.now()
    publish(*_published(now), *_drafted(now))


def _recent(now: datetime, *events: Event) -> VersionQuerySet:
    """The versions that are still news. Old files can make thousands, which are read only if someone listens."""
    # A warning that is not actual has its data's time, so only its rows say when it was made.
    versions = Version.objects.filter(created_at__gte=now - max(event.lasts for event in events))
    if any(audience(event, Reality.ARCHIVE).exists() for event in events):
        return versions
    heard = any(audience(event, Reality.LIVE).exists() for event in events)
    return versions.filter(alert__mode=Mode.ACTUAL) if heard else versions.none()


def _published(now: datetime) -> Iterator[News]:
    versions = _recent(now, Event.WARNING).published().select_related("alert").order_by("pk")
    public_pages = bool(versions) and Policy.load().public_pages
    for version in versions:
        alert = version.alert
        public = public_pages and alert.reality == Reality.LIVE
        yield News(
            event=Event.WARNING,
            reality=alert.reality,
            key=f"warning:{alert.pk}:{version.number}",
            words=version.sms_zh or version.headline_zh,
            short=_short(version),
            path=f"/w/{alert.page_key}/" if public else f"/warnings/{alert.pk}/",
            shapes=[version.geometry],
            office_id=alert.office_id,
            earlier_keys=[f"warning:{alert.pk}:{number}" for number in range(1, version.number or 1)],
            happened_at=version.created_at,
            expires_at=version.created_at + (version.expires - version.time or Event.WARNING.lasts),
        )


def _short(version: Version) -> dict[str, str]:
    with translation.override("zh-hans"):
        colour = version.get_signal_display()
    return {
        "template": "warning" if version.expires > version.time else "lifting",
        "time": clock(version.time),
        "action": action_zh(version.headline_zh),
        "colour": colour,
        "area": "、".join(county["name"] for county in counties_at_level(statement_of(version))) or "部分地区",
    }


def _drafted(now: datetime) -> Iterator[News]:
    drafted = _recent(now, Event.DRAFT, Event.UNOPENED).drafted().values("alert")
    alerts = Alert.objects.filter(Q(ends__gt=now) | ~Q(mode=Mode.ACTUAL), pk__in=drafted, state__in=OPEN)
    severe = Version.objects.drafted().filter(alert=OuterRef("pk"), level=WarningLevel.SEVERE).order_by("pk")
    alerts = alerts.annotate(severe_since=Subquery(severe.values("created_at")[:1])).annotate(
        opened=Exists(Opening.objects.filter(alert=OuterRef("pk"), time__gte=OuterRef("severe_since")))
    )
    for alert in (
        alerts.select_related("current", "proposal", "office", "site")
        .defer("office__geometry")
        .order_by("-level", "pk")
    ):
        since = None if alert.opened else alert.severe_since
        yield from _of_draft(alert, unopened_for=now - (since or now))


def _of_draft(alert: Alert, unopened_for: timedelta) -> Iterator[News]:
    current = alert.current
    assert current
    upgraded = update_due(alert) == Due.UPGRADE
    automatic = alert.state == State.ISSUED and current.author_id is None
    if not (upgraded or automatic or current.kind == VersionKind.DRAFT):
        return  # a forecaster has it in hand
    version = alert.proposal if upgraded and alert.proposal else current
    if version.says_over:
        return

    def drafted(reader: Reader) -> str | None:
        if automatic and not upgraded:
            return None if Event.WARNING in reader.recipient.events else _text(alert, version, "已自动发布")
        return _text(alert, version, UPGRADED_DRAFT_ZH if upgraded or reader.heard_earlier else NEW_DRAFT_ZH)

    def unopened(reader: Reader) -> str | None:
        patience_min = reader.recipient.unopened_min
        if unopened_for < timedelta(minutes=patience_min):
            return None
        return _text(alert, version, f"草稿 {patience_min} 分钟无人查看")

    news = partial(
        News,
        reality=alert.reality,
        path=f"/duty/?warning={alert.pk}",
        shapes=[version.geometry],
        office_id=alert.office_id,
    )
    yield news(
        event=Event.DRAFT,
        key=f"draft:{alert.pk}:{version.level}",
        words=drafted,
        earlier_keys=[f"draft:{alert.pk}:{WarningLevel.HAIL}"],
        outdone_by=[f"draft:{alert.pk}:{WarningLevel.SEVERE}"],
    )
    if version.level == WarningLevel.SEVERE and (upgraded or not automatic):
        yield news(event=Event.UNOPENED, key=f"unopened:{alert.pk}", words=unopened)


def _text(alert: Alert, version: Version, news_zh: str) -> str:
    office_zh, radar = alert.office.name_zh if alert.office else "", alert.site.as_radar() if alert.site else None
    return duty_notice(statement_of(version), alert.pk, office_zh, radar, news_zh)
