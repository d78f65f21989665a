from functools import cached_property

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from products.network.models import Site
from products.verification.scores.query import Query
from products.verification.scores.results import Result
from radar.scores.calibration import Proposal
from radar.text import Text


class KeptResult(models.Model):
    """Scores as they stood, whatever reports or thresholds change later."""

    name = models.CharField(_("name"), max_length=200)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    result_data = models.JSONField()  # with its parameters

    class Meta:
        verbose_name = _("kept result")
        verbose_name_plural = _("kept results")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("verification-kept", args=[self.pk])

    @cached_property
    def result(self) -> Result:
        return msgspec.convert(self.result_data, Result)


class Calibration(models.Model):
    """One search for a radar's thresholds. A worker does it, as it reads every cell's measurements."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="calibrations")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    parameters = models.JSONField()
    overrides = models.JSONField()  # the site's, when it was asked for

    attempts = models.PositiveSmallIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    proposal_data = models.JSONField(default=list)
    failure = models.TextField(blank=True)
    failure_zh = models.TextField(blank=True)

    class Meta:
        verbose_name = _("calibration")
        verbose_name_plural = _("calibrations")

    def __str__(self) -> str:
        return f"{self.site.code} #{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("calibration", args=[self.site.code]) + f"?run={self.pk}"

    @cached_property
    def query(self) -> Query:
        return msgspec.convert(self.parameters, Query)

    @property
    def proposals(self) -> list[Proposal]:
        return msgspec.convert(self.proposal_data, list[Proposal])

    @property
    def failure_text(self) -> Text:
        return Text(self.failure, self.failure_zh)


class UnscoredHour(models.Model):
    """A note that an hour's forecasts must be scored. Notes repeat, so that no volume waits for another's row."""

    site = models.ForeignKey(Site, models.CASCADE, db_constraint=False, db_index=False, related_name="+")
    simulated = models.BooleanField()
    start = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["start", "site"])]

    def __str__(self) -> str:
        return f"radar {self.site_id}, {self.start:%Y-%m-%dT%H:%MZ}"


class ScoredHour(models.Model):
    """The counts of one radar's forecasts of the chance of hail in one hour."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+")
    start = models.DateTimeField()
    reality = models.CharField(max_length=10)
    forecasts = models.PositiveSmallIntegerField()
    counts = models.JSONField()  # for each bin that has points: the index of its lead time, its number and its sums

    class Meta:
        constraints = [models.UniqueConstraint(fields=["start", "site", "reality"], name="one_score_an_hour")]

    def __str__(self) -> str:
        return f"radar {self.site_id}, {self.start:%Y-%m-%dT%H:%MZ}"
