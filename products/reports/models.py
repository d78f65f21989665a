import math
import uuid
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.geos import Point, Polygon
from django.contrib.gis.measure import Distance
from django.core.validators import MinValueValidator
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.common.access import Ownership
from products.common.reality import LIVE_AGE
from products.network.models import Site
from radar.text import Text

# Further out, the lowest beam passes over too much of a storm to speak for or against a report.
RADAR_RANGE_KM = 230
NEWS_FOR = timedelta(hours=1)  # after its hail fell, a report is on the duty desk for so long


class State(models.TextChoices):
    PENDING = "pending", pgettext_lazy("report", "to review")
    ACCEPTED = "accepted", pgettext_lazy("report", "accepted")  # by the check
    CONFIRMED = "confirmed", pgettext_lazy("report", "confirmed")  # by a forecaster
    DUPLICATE = "duplicate", pgettext_lazy("report", "duplicate")
    REJECTED = "rejected", pgettext_lazy("report", "rejected")  # by a forecaster


ACCEPTED_STATES = (State.ACCEPTED, State.CONFIRMED)


class ReportOrigin(models.TextChoices):
    PUBLIC = "public", pgettext_lazy("report source", "public")
    OBSERVER = "observer", pgettext_lazy("report source", "registered observer")
    OFFICE = "office", pgettext_lazy("report source", "weather office")
    IMPORT = "import", pgettext_lazy("report source", "imported table")
    ASKED = "asked", pgettext_lazy("report source", "answer to a question")


class Density(models.TextChoices):
    SPARSE = "sparse", _("a few stones")
    SCATTERED = "scattered", _("many stones")
    COVERED = "covered", _("ground covered")


class Datum(models.TextChoices):
    WGS84 = "wgs84", _("WGS84 (GPS, BeiDou, Tianditu)")
    GCJ02 = "gcj02", _("GCJ-02 (Amap, Tencent, WeChat)")
    BD09 = "bd09", _("BD-09 (Baidu)")


def within(point: Point, radius_km: float) -> Q:
    """Rows whose `geometry` is this near. The box lets the index do most of the work."""
    north = radius_km / 110
    east = north / math.cos(math.radians(min(abs(point.y) + north, 89.9)))
    box = Polygon.from_bbox((point.x - east, point.y - north, point.x + east, point.y + north))
    return Q(geometry__bboverlaps=box, geometry__distance_lte=(point, Distance(km=radius_km)))


class ReportQuerySet(models.QuerySet["Report"]):
    def accepted(self) -> "ReportQuerySet":
        """Those that count as ground truth. They include "no hail" and simulated reports."""
        return self.filter(state__in=ACCEPTED_STATES)

    def vouched(self) -> "ReportQuerySet":
        """Those that have a known sender, or that a forecaster has confirmed."""
        return self.filter(~Q(source=ReportOrigin.PUBLIC) | Q(state=State.CONFIRMED))

    def trusted(self) -> "ReportQuerySet":
        """Those that may change a warning. The check accepts a stranger's report under any storm, true or not."""
        return self.accepted().vouched()

    def present(self, now: datetime) -> "ReportQuerySet":
        """Those of the last hour that came while their weather was live, and have been checked."""
        return self.filter(time__gte=now - NEWS_FOR, received_at__lte=F("time") + LIVE_AGE, check_due=False)

    def hail(self) -> "ReportQuerySet":
        """Those that say hail fell, of a known size or not."""
        return self.exclude(diameter_mm=0)

    def near(self, point: Point, radius_km: float = RADAR_RANGE_KM) -> "ReportQuerySet":
        return self.filter(within(point, radius_km))


class Report(models.Model):
    time = models.DateTimeField(_("time"))
    geometry = models.PointField()
    datum = models.CharField(_("position given in"), max_length=5, choices=Datum, default=Datum.WGS84)
    place = models.CharField(_("place"), max_length=200, blank=True)
    # How far the hail may have been from `geometry`. Null where the report gave its own coordinates.
    uncertainty_km = models.FloatField(_("uncertainty of the position (km)"), null=True)
    # 0 is "no hail here"; null is hail of unknown size.
    diameter_mm = models.FloatField(_("largest diameter (mm)"), null=True)
    duration_min = models.FloatField(_("duration (min)"), null=True)
    density = models.CharField(_("amount of hail"), max_length=9, choices=Density, blank=True)
    damage = models.TextField(_("damage and remarks"), max_length=2000, blank=True)
    simulated = models.BooleanField(_("simulated"), default=False)

    # For the forecasters of its area alone.
    photo = models.FileField(_("photo"), max_length=200, blank=True)
    contact = models.CharField(_("contact details"), max_length=200, blank=True)
    reporter = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="reports", verbose_name=_("reporter")
    )

    source = models.CharField(_("source"), max_length=8, choices=ReportOrigin, default=ReportOrigin.PUBLIC)
    received_at = models.DateTimeField(_("received"), default=timezone.now)
    key = models.CharField(max_length=64, unique=True, default=uuid.uuid4, editable=False)  # the same for a resend
    address_digest = models.CharField(max_length=64, blank=True, editable=False)  # of an anonymous sender

    state = models.CharField(_("state"), max_length=9, choices=State, default=State.PENDING)
    reason = models.TextField(_("reason"), blank=True)
    reason_zh = models.TextField(blank=True)
    site = models.ForeignKey(Site, models.SET_NULL, null=True, verbose_name=_("radar site"))  # the one that it cites
    echo_dbz = models.FloatField(_("strongest echo nearby (dBZ)"), null=True)
    duplicate_of = models.ForeignKey("self", models.PROTECT, null=True, verbose_name=_("duplicate of"))
    check_due = models.BooleanField(default=False, editable=False)  # imported, and not checked yet

    reviewer = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("reviewed by")
    )
    reviewed_at = models.DateTimeField(_("reviewed"), null=True)
    review_note = models.CharField(_("reviewer's note"), max_length=500, blank=True)

    objects = ReportQuerySet.as_manager()
    ownership = Ownership(
        lambda person, action: person.office.ground() & person.office.weather(),
        _("This report lies outside your office's area."),
    )

    class Meta:
        indexes = [
            models.Index(fields=["time", "id"]),
            models.Index(fields=["state", "time"]),
            models.Index(fields=["time"], condition=Q(check_due=True), name="report_check_due"),
            models.Index(fields=["received_at"], condition=Q(source="public"), name="report_public"),
        ]
        verbose_name = _("ground report")
        verbose_name_plural = _("ground reports")

    def __str__(self) -> str:
        return f"{self.pk} {self.time:%Y-%m-%dT%H:%MZ}"

    @property
    def reason_text(self) -> Text:
        return Text(self.reason, self.reason_zh)

    @property
    def has_photo(self) -> bool:
        return bool(self.photo)


class NewScan(models.Model):
    """A radar's results have changed for this period, and the reports there have yet to be checked again."""

    site = models.ForeignKey(Site, models.CASCADE, db_index=False, related_name="+")
    since = models.DateTimeField()
    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.site_id} {self.since:%Y-%m-%dT%H:%MZ}"


class ReportSettings(models.Model):
    """One row at most."""

    allow_anonymous = models.BooleanField(_("take reports from people who are not logged in"), default=True)
    address_hourly_limit = models.PositiveIntegerField(
        _("anonymous reports an hour from one network address"), default=10, validators=[MinValueValidator(1)]
    )
    total_hourly_limit = models.PositiveIntegerField(
        _("anonymous reports an hour in all"), default=1000, validators=[MinValueValidator(1)]
    )

    class Meta:
        verbose_name = verbose_name_plural = _("settings of the report form")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "ReportSettings":
        return cls.objects.first() or cls()
