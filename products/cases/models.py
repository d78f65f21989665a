import math
import uuid
from datetime import timedelta

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.geos import Polygon
from django.contrib.postgres.fields import ArrayField
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.network.models import Site
from products.reports.models import RADAR_RANGE_KM

LONGEST_CASE = timedelta(days=3)
_KM_A_DEGREE = 111.2


def widened(extent: tuple[float, ...], margin_km: float) -> Polygon:
    """The box around west, south, east and north, with at least this margin on each side."""
    west, south, east, north = extent
    up = margin_km / _KM_A_DEGREE
    across = up / math.cos(math.radians(min(max(abs(south), abs(north)) + up, 89)))
    box = (max(west - across, -180), max(south - up, -90), min(east + across, 180), min(north + up, 90))
    return area_of(tuple(round(degrees, 3) for degrees in box))


def area_of(extent: tuple[float, ...]) -> Polygon:
    area = Polygon.from_bbox(extent)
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
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(auto_now=True)

    objects = CaseQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["since", "id"])]
        constraints = [models.CheckConstraint(condition=Q(until__gt=F("since")), name="case_ends_after_it_starts")]
        verbose_name = _("case")
        verbose_name_plural = _("cases")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.pk])

    def radars(self) -> list[Site]:
        """Those chosen, or else every one whose range reaches the area."""
        reach = widened(self.geometry.extent, RADAR_RANGE_KM)
        return list(self.sites.all()) or list(Site.objects.filter(geometry__intersects=reach))
