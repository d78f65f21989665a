import os
from pathlib import Path

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from products.exchange.models import validate_receiver
from products.network.models import Site


class BiasDay(models.Model):
    """One day's evidence on a radar's calibration, as a histogram of `radar.scores.biases`."""

    class Kind(models.TextChoices):
        NEIGHBOUR = "neighbour"  # reflectivity of `site` less that of `other`
        SNOW = "snow"  # ZDR; `other` is the site itself
        RAIN = "rain"

    kind = models.CharField(max_length=9, choices=Kind)
    site = models.ForeignKey(Site, models.CASCADE, db_index=False, related_name="+")
    other = models.ForeignKey(Site, models.CASCADE, db_index=False, related_name="+")
    day = models.DateField()  # UTC
    slots = ArrayField(models.SmallIntegerField(), default=list)  # the half hours that have been looked at
    scans = models.PositiveSmallIntegerField(default=0)  # those that had something to count
    counts = ArrayField(models.IntegerField(), default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "other", "kind", "day"], name="one_bias_a_day")]

    def __str__(self) -> str:
        return f"{self.kind} {self.site_id} {self.other_id} {self.day}"


class Fault(models.Model):
    """Something that those on duty have been told of, until they are told that it is over."""

    subject = models.CharField(max_length=300, unique=True)
    label = models.CharField(max_length=300)
    place = models.JSONField(null=True)  # a radar's longitude and latitude
    simulated = models.BooleanField(db_default=False)
    began_at = models.DateTimeField()  # the same for those that were told together
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.subject


class DiskReading(models.Model):
    time = models.DateTimeField(primary_key=True)
    used_bytes = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.time:%Y-%m-%dT%H:%MZ} {self.used_bytes}"


def validate_backup_folder(folder: str) -> None:
    if not Path(folder).is_absolute():
        raise ValidationError(_("Give the whole path, such as /mnt/backup/hailsite."))
    if not os.path.isdir(folder) or not os.access(folder, os.W_OK | os.X_OK):  # noqa: PTH112  (it never raises)
        raise ValidationError(_("The server has no such folder, or Hailsite may not write to it."))
    if Path(folder).resolve().is_relative_to(Path(settings.MEDIA_ROOT).resolve()):
        raise ValidationError(_("This folder is among the stored files, so each backup would hold the earlier ones."))


class Safeguards(models.Model):
    """The settings for the day that the server is lost. There is at most one row."""

    folder = models.CharField(
        _("backup folder"),
        max_length=300,
        blank=True,
        validators=[validate_backup_folder],
        help_text=_("Best on another disk or machine. Empty for the folder “backups” in the data folder."),
    )
    every_h = models.PositiveSmallIntegerField(
        _("hours between backups"),
        default=24,
        validators=[MaxValueValidator(720)],
        help_text=_("0 for no scheduled backups."),
    )
    keep = models.PositiveSmallIntegerField(_("backups to keep"), default=7, validators=[MinValueValidator(1)])
    radar_days = models.PositiveSmallIntegerField(
        _("days of radar files"),
        default=1,
        null=True,
        blank=True,
        help_text=_("Empty for all. The database, photos, terrain and the radar files of cases are always included."),
    )
    edited_at = models.DateTimeField(null=True, editable=False)

    heartbeat_url = models.CharField(
        _("heartbeat address"),
        max_length=500,
        blank=True,
        validators=[validate_receiver],
        help_text=_("It is called once a minute while every part works. Have it raise an alarm when the calls stop."),
    )
    heartbeat_at = models.DateTimeField(null=True, editable=False)  # of the last one that was accepted
    heartbeat_error = models.TextField(blank=True, editable=False)
    heartbeat_error_zh = models.TextField(blank=True, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_row_of_safeguards")]
        verbose_name = verbose_name_plural = _("backups and heartbeat")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def load(cls) -> "Safeguards":
        return cls.objects.first() or cls(pk=1)

    @staticmethod
    def page() -> str:
        return reverse("admin:operations_safeguards_change", args=[1])

    @property
    def backup_folder(self) -> Path:
        return Path(self.folder) if self.folder else settings.DATA_DIR / "backups"


class Backup(models.Model):
    """One with neither a size nor an error is being written, or was interrupted."""

    time = models.DateTimeField()
    path = models.TextField()
    scheduled = models.BooleanField()
    size_bytes = models.BigIntegerField(null=True)
    error = models.TextField(blank=True)
    error_zh = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.path

    @property
    def folder(self) -> Path:
        return Path(self.path).parent

    @property
    def beside_data(self) -> bool:
        return self.folder.is_relative_to(settings.DATA_DIR)


class Restore(models.Model):
    time = models.DateTimeField()
    backup_time = models.DateTimeField()
    released_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.time:%Y-%m-%dT%H:%MZ}"
