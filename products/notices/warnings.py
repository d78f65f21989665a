"""Notices of drafts and warnings. They follow from what is stored, so none is lost in a restart or told twice."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Exists, OuterRef, Q, Subquery
from django.utils import timezone

from products.alerts.lifecycle.history import OPEN, Due, update_due
from products.alerts.models import Alert, Mode, Opening, Policy, State, Version, VersionKind, WarningLevel
from products.alerts.text.sentences import short_place
from products.network.models import Office
from products.network.offices.hierarchy import offices_over
from products.notices.models import Event, Notice, Recipient
from products.notices.telling import EXERCISE, clock, tell

_NEWS_FOR = timedelta(minutes=20)
_PUBLISHED_FOR = timedelta(hours=1)
_COLOURS = {"blue": "蓝色", "yellow": "黄色", "orange": "橙色", "red": "红色"}


def tell_of_warnings() -> None:
    wanted = [Event.DRAFT, Event.UNOPENED, Event.WARNING]
    recipients = list(
        Recipient.objects.filter(active=True, events__overlap=wanted).select_related("office").defer("office__geometry")
    )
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
    severe = Version.objects.drafted().filter(alert=OuterRef("pk"), level=WarningLevel.SEVERE).order_by("pk")
    alerts = alerts.annotate(severe_since=Subquery(severe.values("created_at")[:1])).annotate(
        opened=Exists(Opening.objects.filter(alert=OuterRef("pk"), time__gte=OuterRef("severe_since")))
    )
    for alert in (
        alerts.select_related("current", "proposal", "office").defer("office__geometry").order_by("-level", "pk")
    ):
        since = None if alert.opened else alert.severe_since
        teller.drafted(alert, unopened_for=now - (since or now))


class _Teller:
    def __init__(self, recipients: Sequence[Recipient], told: set[tuple[int, str]]) -> None:
        self._recipients, self._told = recipients, told
        self._heard = {(pk, key.split(":")[1]) for pk, key in told if key.startswith("warning:")}
        self._offices_over = offices_over()

    def _due(self, event: Event, alert: Alert, version: Version, *keys: str) -> list[Recipient]:
        """Those who want it, and have heard none of the keys."""
        if alert.office_id:  # then it goes by the office, not by the place
            offices = self._offices_over(alert.office_id)
        else:
            offices = frozenset(
                Office.objects.filter(geometry__intersects=version.geometry).values_list("pk", flat=True)
            )
        # Whoever was told of a warning is told what became of it.
        heard = self._heard if event == Event.WARNING else ()
        return [
            one
            for one in self._recipients
            if event in one.events
            and (one.exercises or alert.mode == Mode.ACTUAL)
            and self._told.isdisjoint([(one.pk, key) for key in keys])
            and ((one.pk, str(alert.pk)) in heard or one.reaches(version.geometry, offices))
        ]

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
                self._heard.add((one.pk, str(alert.pk)))

    def drafted(self, alert: Alert, unopened_for: timedelta) -> None:
        current = alert.current
        assert current
        upgraded = update_due(alert) == Due.UPGRADE
        automatic = alert.state == State.ISSUED and current.author_id is None
        if not (upgraded or automatic or current.kind == VersionKind.DRAFT):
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
                if unopened_for >= timedelta(minutes=one.unopened_min):
                    what = f"草稿 {one.unopened_min} 分钟无人查看"
                    tell(one, f"unopened:{alert.pk}", _text(alert, version, what), path, expires_at)


def _text(alert: Alert, version: Version, what: str) -> str:
    mark, office = "" if alert.mode == Mode.ACTUAL else EXERCISE, alert.office.name_zh if alert.office else ""
    size = f"，最大直径约 {version.size_mm} 毫米" if version.size_mm else ""
    names = [county["name"] for county in version.counties]
    place = "、".join(names[:3]) + "等" * (len(names) > 3) or short_place(version)
    signal = f"冰雹{_COLOURS[version.signal]}预警"
    return f"{mark}{clock(version.time)} {office}{signal} W{alert.pk} {what}：{place}{size}。"
