import math
import uuid
from datetime import UTC, datetime, timedelta

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.geos import Polygon
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.common.access import Ownership
from products.network.models import Site
from products.reports.models import RADAR_RANGE_KM
from products.storms.models import Level
from products.storms.packing import PackedField
from radar.thresholds import JUDGING_NAMES

EARLIEST = datetime(1980, 1, 1, tzinfo=UTC)
LONGEST_CASE = timedelta(days=3)
KM_A_DEGREE = 111.2


def widened(extent: tuple[float, ...], margin_km: float) -> Polygon:
    """The box around west, south, east and north, with at least this margin on each side."""
    west, south, east, north = extent
    up = margin_km / KM_A_DEGREE
    across = up / math.cos(math.radians(min(max(abs(south), abs(north)) + up, 89)))
    box = (max(west - across, -180), max(south - up, -90), min(east + across, 180), min(north + up, 90))
    return area_of(tuple(round(degrees, 3) for degrees in box))


def area_of(extent: tuple[float, ...]) -> Polygon:
    west, south, east, north = extent
    area = Polygon.from_bbox((west, south, east, north))
    area.srid = 4326
    return area


class CaseQuerySet(models.QuerySet["Case"]):
    def standing(self) -> "CaseQuerySet":
        """Kept or still to be decided. Retention spares the files of these."""
        return self.exclude(state=Case.State.DISMISSED)

    def search(self, text: str) -> "CaseQuerySet":
        """Those with every word in their name, notes or tags."""
        found = self
        for word in text.split()[:10]:
            found = found.filter(Q(name__icontains=word) | Q(notes__icontains=word) | Q(tags__icontains=word))
        return found


class Case(models.Model):
    """A period and an area. It holds no results: they are whatever the radars and reports have there."""

    class State(models.TextChoices):
        SUGGESTED = "suggested", pgettext_lazy("case", "suggested")
        KEPT = "kept", pgettext_lazy("case", "kept")
        DISMISSED = "dismissed", pgettext_lazy("case", "dismissed")

    key = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)  # the same on every installation
    name = models.CharField(_("name"), max_length=200)
    since = models.DateTimeField(pgettext_lazy("case", "from"))
    until = models.DateTimeField(pgettext_lazy("case", "to"))
    geometry = models.PolygonField()  # a box
    sites = models.ManyToManyField(Site, blank=True, verbose_name=_("radars"))  # none means all in range
    notes = models.TextField(pgettext_lazy("case", "notes"), max_length=20000, blank=True)
    tags = ArrayField(models.CharField(max_length=40), default=list, blank=True, verbose_name=_("tags"))
    state = models.CharField(_("state"), max_length=9, choices=State, default=State.KEPT)
    simulated = models.BooleanField(_("simulated"), default=False)
    imported = models.BooleanField(default=False)
    # The exporting office's score for its issued warnings. Here they are exercises, which verification leaves out.
    issued_score = models.JSONField(null=True, editable=False)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(auto_now=True)

    objects = CaseQuerySet.as_manager()
    ownership = Ownership(
        lambda person, action: Q(author=person.user) | person.office.ground() & person.office.weather(),
        _("This case lies outside your office's area, and you did not make it."),
    )

    class Meta:
        indexes = [models.Index(fields=["since", "id"])]
        constraints = [models.CheckConstraint(condition=Q(until__gt=F("since")), name="case_ends_after_it_starts")]
        verbose_name = _("case")
        verbose_name_plural = _("cases")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.pk])

    def clean(self) -> None:
        if self.since and self.until:
            if self.since < EARLIEST or self.until > timezone.now() + LONGEST_CASE:
                raise ValidationError(_("A case lies between 1980 and three days from now."))
            if not timedelta(0) < self.until - self.since <= LONGEST_CASE:
                raise ValidationError(_("A case ends after it starts, and lasts at most three days."))

    @property
    def clock_format(self) -> str:
        """For times within the case: with the date only where it is needed."""
        return "%H:%M" if self.until - self.since < timedelta(days=1) else "%m-%d %H:%M"

    def radars(self) -> list[Site]:
        """Those chosen, or else every one whose range reaches the area."""
        reach = widened(self.geometry.extent, RADAR_RANGE_KM)
        return list(self.sites.all()) or list(Site.objects.filter(geometry__intersects=reach))


class RerunQuerySet(models.QuerySet["Rerun"]):
    def judging(self) -> "RerunQuerySet":
        """Those that have volumes left to work through."""
        return self.filter(status=Rerun.Status.RUNNING, finished__lt=F("volumes__len"))

    def rehearsing(self) -> "RerunQuerySet":
        """Those that lack only their rehearsal."""
        return self.filter(status=Rerun.Status.RUNNING, finished=F("volumes__len"))


class Rerun(models.Model):
    """A case worked through again with other thresholds or warning settings, and rehearsed.

    With other thresholds it has cells of its own, so the original is never touched.
    """

    class Status(models.TextChoices):
        RUNNING = "running", pgettext_lazy("re-run", "running")
        DONE = "done", pgettext_lazy("re-run", "done")
        FAILED = "failed", pgettext_lazy("re-run", "failed")

    case = models.ForeignKey(Case, models.CASCADE, related_name="reruns")
    name = models.CharField(_("name"), max_length=200)
    overrides = models.JSONField()  # laid over the thresholds that each volume used
    warning_settings = models.JSONField(default=dict, db_default={})  # laid over the fields of `Policy`
    delay_min = models.PositiveSmallIntegerField(null=True)  # null if an earlier release began it: it has no rehearsal
    since = models.DateTimeField()  # the case's period when it began
    until = models.DateTimeField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    status = models.CharField(max_length=7, choices=Status, default=Status.RUNNING)
    reason = models.TextField(blank=True)
    reason_zh = models.TextField(blank=True)
    volumes = ArrayField(models.BigIntegerField())  # ids, by radar and then time
    finished = models.PositiveIntegerField(default=0)  # how many of them
    tracking = models.JSONField(default=dict)  # what the next volume needs of those before it
    attempts = models.PositiveSmallIntegerField(default=0)  # at the next volume, or at the rehearsal
    advanced_at = models.DateTimeField(default=timezone.now)

    objects = RerunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name or str(_("Rehearsal with the present settings"))

    def get_absolute_url(self) -> str:
        return reverse("rerun", args=[self.case_id, self.pk])

    @property
    def measures(self) -> bool:
        """Whether it must read the radar files again."""
        return not self.overrides.keys() <= JUDGING_NAMES


class RerunCell(models.Model):
    """The columns of a `Cell` that are scored and tabled, under the same names."""

    rerun = models.ForeignKey(Rerun, models.CASCADE, related_name="cells")
    site = models.ForeignKey(Site, models.PROTECT, db_index=False, related_name="+")
    time = models.DateTimeField()
    track_id = models.BigIntegerField()  # the original's where it is the same storm, else negative
    geometry = models.PointField(spatial_index=False)
    level = models.CharField(max_length=8, choices=Level)
    range_km = models.FloatField()
    max_dbz = models.FloatField()
    posh = models.FloatField(null=True)
    mehs_mm = models.FloatField(null=True)
    methods_asked = ArrayField(models.TextField())
    methods_yes = ArrayField(models.TextField())
    methods_unknown = ArrayField(models.TextField())
    area_55_km2 = models.FloatField(null=True)
    spike_state = models.CharField(max_length=8)

    def __str__(self) -> str:
        return f"{self.track_id} {self.time:%Y-%m-%dT%H:%MZ}"


class RerunVolume(models.Model):
    """What the rehearsal needs of one volume and its cells. It is removed when the re-run ends."""

    rerun = models.ForeignKey(Rerun, models.CASCADE, related_name="judged_volumes")
    data = PackedField()  # a `reruns.volumes.JudgedVolume`

    def __str__(self) -> str:
        return str(self.pk)


class RerunRehearsal(models.Model):
    """Each result is a `reruns.outcome.Outcome`. They are large, so they stand apart from the re-run's row."""

    rerun = models.OneToOneField(Rerun, models.CASCADE, primary_key=True, related_name="rehearsal")
    present = models.JSONField()
    other = models.JSONField(null=True)  # null if the re-run changes nothing
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.rerun_id)
