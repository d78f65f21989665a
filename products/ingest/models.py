import hashlib
from datetime import datetime
from functools import cached_property
from typing import Any

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.fields.json import KT
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from products.common.reality import LIVE_AGE, Reality
from products.network.models import Site, validate_site_code
from radar.model.environment import Environment
from radar.model.measurements import Scan
from radar.model.thresholds import Thresholds
from radar.text import Text
from radar.thresholds import thresholds_for

NO_REASON = Text("", "")


class ThresholdValues(models.Model):
    """The value of every threshold, as some volume was processed with them. Rows never change."""

    digest = models.CharField(max_length=64, unique=True)
    values = models.JSONField()

    def __str__(self) -> str:
        return self.digest[:12]

    @classmethod
    def of(cls, thresholds: Thresholds) -> "ThresholdValues":
        values = dict(thresholds.values)
        digest = hashlib.sha256(msgspec.json.encode(values, order="sorted")).hexdigest()
        return cls.objects.get_or_create(digest=digest, defaults={"values": values})[0]

    def as_radar(self) -> Thresholds:
        # A threshold declared since then takes its default.
        return Thresholds({**thresholds_for(None).values, **self.values})


class VolumeQuerySet(models.QuerySet["Volume"]):
    def listed(self) -> "VolumeQuerySet":
        """One row a volume: without the copies and parts that were merged into another."""
        return self.filter(merged_into=None)

    def measured(self) -> "VolumeQuerySet":
        """Those with results, which stay in place while a volume is processed again."""
        return self.filter(measured_at__isnull=False)

    def lacking(self, *names: str) -> "VolumeQuerySet":
        """Those whose scan has None in these fields."""
        values = {f"scan_{name}": KT(f"scan_data__{name}") for name in names}
        return self.alias(**values).filter(**{f"{name}__isnull": True for name in values})


class Volume(models.Model):
    """A file as received, and the volume read from it.

    Where several files are one scan (parts, or copies), one row holds the results and the others point to it.
    """

    class Status(models.TextChoices):
        QUEUED = "queued", _("queued")
        PROCESSING = "processing", _("processing")
        DONE = "done", _("done")
        WAITING = "waiting", _("waiting")
        REJECTED = "rejected", _("rejected")
        FAILED = "failed", _("failed")

    class Wait(models.TextChoices):
        SITE = "site"
        POSITION = "position"  # for the site table's to be confirmed
        SWEEPS = "sweeps"
        DISK = "disk"

    name = models.CharField(_("file"), max_length=255)
    file = models.FileField(max_length=200, blank=True)  # empty once retention has removed it
    size_bytes = models.BigIntegerField(_("size (bytes)"))
    fingerprint = models.CharField(max_length=64, db_index=True)  # SHA-256 of the unpacked content
    received_at = models.DateTimeField(_("received"), default=timezone.now)
    sender = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, verbose_name=_("sender"))
    replay = models.BooleanField(_("replay"), default=False)
    given_site_code = models.CharField(
        _("radar code, where the file has none"), max_length=16, blank=True, validators=[validate_site_code]
    )
    given_environment = models.JSONField(null=True)

    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.QUEUED)
    reason = models.TextField(_("reason"), blank=True)
    reason_zh = models.TextField(blank=True)
    waits_for = models.CharField(max_length=10, choices=Wait, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    status_at = models.DateTimeField(default=timezone.now)
    merged_into = models.ForeignKey("self", models.CASCADE, null=True, related_name="merged")

    site_code = models.CharField(_("radar"), max_length=16, blank=True)
    site = models.ForeignKey(
        Site, models.PROTECT, null=True, db_index=False, related_name="volumes", verbose_name=_("radar site")
    )
    time = models.DateTimeField(_("time"), null=True, db_index=True)
    part_info = models.JSONField(null=True)
    simulated = models.BooleanField(_("simulated"), default=False)

    measured_at = models.DateTimeField(_("measured"), null=True)  # changes whenever the archive does
    processing_s = models.FloatField(_("processing time (s)"), null=True)
    complete = models.BooleanField(_("complete"), null=True)
    scan_data = models.JSONField(null=True)
    thresholds = models.ForeignKey(ThresholdValues, models.PROTECT, null=True, db_index=False)
    archive = models.FileField(max_length=200, blank=True)  # for `radar.output.archive.Archive`; empty once removed

    objects = VolumeQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["site", "time"]),
            models.Index(fields=["received_at", "id"]),
            models.Index(fields=["status"], condition=~Q(status="done"), name="volume_unfinished"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["site", "time", "simulated"], condition=Q(measured_at__isnull=False), name="one_volume_a_scan"
            )
        ]
        verbose_name = _("volume")
        verbose_name_plural = _("volumes")

    def __str__(self) -> str:
        return self.name

    @cached_property
    def scan(self) -> Scan:
        return msgspec.convert(self.scan_data, Scan)

    @property
    def environment_given(self) -> Environment | None:
        return msgspec.convert(self.given_environment, Environment | None)

    @property
    def settled(self) -> bool:
        return self.status not in (self.Status.QUEUED, self.Status.PROCESSING)

    @property
    def standing(self) -> "Volume":
        """The row that holds this file's status and results."""
        return self.merged_into or self

    def reality(self, now: datetime | None = None) -> Reality:
        old = self.time is None or (now or timezone.now()) - self.time > LIVE_AGE
        return Reality.of(simulated=self.simulated, replay=self.replay, old=old)

    def is_live(self, now: datetime | None = None) -> bool:
        """Whether this is real weather, now. Nothing else may raise a live warning."""
        return self.reality(now) == Reality.LIVE


def status_fields(status: str, reason: Text = NO_REASON, waits_for: str = "") -> dict[str, Any]:
    """The fields of an update that changes a volume's status."""
    en, zh = (text.replace("\0", "").encode(errors="replace").decode() for text in (reason.en, reason.zh))
    return {"status": status, "reason": en, "reason_zh": zh, "waits_for": waits_for, "status_at": timezone.now()}
