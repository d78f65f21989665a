"""Notices of drafts and warnings. They follow from what is stored, so none is lost in a restart or told twice."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from products.alerts.models import Alert, Kind, Mode, Opening, Policy, State, Version, WarningLevel
from products.alerts.sentences import short_place
from products.alerts.standing import OPEN, Due, update_due
from products.notices.models import Event, Notice, Recipient
from products.notices.telling import EXERCISE, clock, tell

_NEWS_FOR = timedelta(minutes=20)
_PUBLISHED_FOR = timedelta(hours=1)
_COLOURS = {"blue": "蓝色", "yellow": "黄色", "orange": "橙色", "red": "红色"}


def tell_of_warnings() -> None:
    wanted = [Event.DRAFT, Event.UNOPENED, Event.WARNING]
    recipients = list(Recipient.objects.filter(active=True, events__overlap=wanted).select_related("office"))
    if not recipients:
        return
    now = timezone.now()
    modes = Mode.values if any(one.exercises for one in recipients) else [Mode.ACTUAL]
    # A warning that is not actual has its data's time, so only its rows say when it was made.
    recent = Version.objects.filter(alert__mode__in=modes, created_at__gte=now - _PUBLISHED_FOR)
    told = Notice.objects.filter(recipient__in=recipients, created_at__gte=now - timedelta(days=1))
    teller = _Teller(recipients, set(told.values_list("recipient", "key")))
    for version in recent.published().select_related("alert").order_by("pk"):
        teller.published(version)
    drafted = recent.drafted().filter(created_at__gte=now - _NEWS_FOR).values("alert")
    alerts = Alert.objects.filter(Q(ends__gt=now) | ~Q(mode=Mode.ACTUAL), pk__in=drafted, state__in=OPEN)
    for alert in (
        alerts.select_related("current", "proposal", "office").defer("office__geometry").order_by("-level", "pk")
    ):
        teller.drafted(alert)


class _Teller:
    def __init__(self, recipients: Sequence[Recipient], told: set[tuple[int, str]]) -> None:
        self._recipients, self._told = recipients, told

    def _due(self, event: Event, alert: Alert, version: Version, *keys: str) -> list[Recipient]:
        """Those who want it, and have heard none of the keys."""
        return [
            one
            for one in self._recipients
            if event in one.events
            and (one.exercises or alert.mode == Mode.ACTUAL)
            and not any((one.pk, key) in self._told for key in keys)
            and (one.reaches(version.geometry, alert.office_id) or self._heard_of(one, event, alert))
        ]

    def _heard_of(self, recipient: Recipient, event: Event, alert: Alert) -> bool:
        """Whoever was told of a warning is told what became of it."""
        start = f"warning:{alert.pk}:"
        return event == Event.WARNING and any(pk == recipient.pk and key.startswith(start) for pk, key in self._told)

    def published(self, version: Version) -> None:
        alert, key = version.alert, f"warning:{version.alert_id}:{version.number}"
        for one in self._due(Event.WARNING, alert, version, key):
            if version.created_at >= one.created_at:
                public = alert.mode == Mode.ACTUAL and Policy.load().public_pages
                path = f"/w/{alert.page_key}/" if public else f"/warnings/{alert.pk}/"
                lasts = version.expires - version.time or _PUBLISHED_FOR
                text = version.sms_zh or version.headline_zh
                tell(
                    one,
                    key,
                    text if alert.mode == Mode.ACTUAL or "演练" in text else EXERCISE + text,
                    path,
                    version.created_at + lasts,
                )
                self._told.add((one.pk, key))

    def drafted(self, alert: Alert) -> None:
        current = alert.current
        assert current
        upgraded = update_due(alert) == Due.UPGRADE
        automatic = alert.state == State.ISSUED and current.author_id is None
        if not (upgraded or automatic or current.kind == Kind.DRAFT):
            return  # a forecaster has it in hand
        version = alert.proposal if upgraded and alert.proposal else current
        if version.says_over:
            return
        key, path = f"draft:{alert.pk}:{version.level}", f"/?warning={alert.pk}"
        expires_at = timezone.now() + _NEWS_FOR
        for one in self._due(Event.DRAFT, alert, version, key, f"draft:{alert.pk}:{WarningLevel.SEVERE}"):
            if automatic and not upgraded:
                what = None if Event.WARNING in one.events else "已自动发布"
            else:
                what = (
                    "草稿升级，请审核"
                    if upgraded or (one.pk, f"draft:{alert.pk}:hail") in self._told
                    else "新草稿，请审核"
                )
            if what:
                tell(one, key, _text(alert, version, what), path, expires_at)
        if version.level == WarningLevel.SEVERE and (upgraded or not automatic):
            for one in self._due(Event.UNOPENED, alert, version, f"unopened:{alert.pk}"):
                if _unopened_for(alert) >= timedelta(minutes=one.unopened_min):
                    what = f"草稿 {one.unopened_min} 分钟无人查看"
                    tell(one, f"unopened:{alert.pk}", _text(alert, version, what), path, expires_at)


def _unopened_for(alert: Alert) -> timedelta:
    first = (
        alert.versions.drafted()
        .filter(level=WarningLevel.SEVERE)
        .order_by("pk")
        .values_list("created_at", flat=True)
        .first()
    )
    if first is None or Opening.objects.filter(alert=alert, time__gte=first).exists():
        return timedelta(0)
    return timezone.now() - first


def _text(alert: Alert, version: Version, what: str) -> str:
    mark, office = "" if alert.mode == Mode.ACTUAL else EXERCISE, alert.office.name_zh if alert.office else ""
    size = f"，最大直径约 {version.size_mm} 毫米" if version.size_mm else ""
    names = [county["name"] for county in version.counties]
    place = "、".join(names[:3]) + "等" * (len(names) > 3) or short_place(version)
    signal = f"冰雹{_COLOURS[version.signal]}预警"
    return f"{mark}{clock(version.time)} {office}{signal} W{alert.pk} {what}：{place}{size}。"
