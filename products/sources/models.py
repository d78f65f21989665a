from datetime import UTC, timezone

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.timezone import now
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.network.models import Site
from radar.model.clock import BEIJING


class Source(models.Model):
    """A folder or server that is polled."""

    class Content(models.TextChoices):
        VOLUMES = "volumes", pgettext_lazy("source", "radar volumes")
        SOUNDINGS = "soundings", pgettext_lazy("source", "soundings")
        MODELS = "models", pgettext_lazy("source", "model fields")

    class Clock(models.TextChoices):
        UTC = "utc", pgettext_lazy("source", "UTC")
        BEIJING = "beijing", pgettext_lazy("source", "Beijing time")

    name = models.CharField(pgettext_lazy("source", "name"), max_length=100, unique=True)
    enabled = models.BooleanField(pgettext_lazy("source", "enabled"), default=True)
    content = models.CharField(
        pgettext_lazy("source", "holds"), max_length=10, choices=Content, default=Content.VOLUMES
    )
    address = models.CharField(
        pgettext_lazy("source", "address"),
        max_length=500,
        help_text=_(
            "A folder, or an ftp, sftp, http or https address, such as ftp://10.1.2.3/radar/*/{YYYY}{MM}{DD}. "
            "{YYYY} {YY} {MM} {DD} {HH} stand for the date and * for any folder. Subfolders are included."
        ),
    )
    clock = models.CharField(_("clock of dated folders"), max_length=10, choices=Clock, default=Clock.UTC)
    username = models.CharField(pgettext_lazy("source", "user name"), max_length=100, blank=True)
    password = models.CharField(max_length=200, blank=True)
    host_key = models.CharField(_("SFTP host key"), max_length=100, blank=True)
    patterns = models.CharField(
        _("file names"), max_length=200, blank=True, help_text=_("Such as *.bz2 *.bin. Empty takes every file.")
    )
    since = models.DateTimeField(
        _("skip files before"),
        null=True,
        blank=True,
        help_text=_("Empty takes every file; dated folders then start a day before the source was added."),
    )
    site = models.ForeignKey(
        Site,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=pgettext_lazy("source", "radar"),
        help_text=_("Only for volumes that name no radar, and soundings that give no position."),
    )
    interval_s = models.PositiveIntegerField(
        _("seconds between polls"), default=15, validators=[MinValueValidator(2), MaxValueValidator(86400)]
    )
    quiet_s = models.PositiveIntegerField(
        _("seconds a file must stay unchanged"), default=4, validators=[MinValueValidator(1), MaxValueValidator(3600)]
    )

    created_at = models.DateTimeField(default=now)
    edited_at = models.DateTimeField(default=now)
    due_at = models.DateTimeField(default=now)
    caught_up_at = models.DateTimeField(null=True)  # when the older dated folders last held nothing to take
    failing = models.BooleanField(default=False)
    catching_up = models.BooleanField(default=False)
    last_success_at = models.DateTimeField(null=True)
    last_file = models.CharField(max_length=255, blank=True)
    last_file_at = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)
    last_error_zh = models.TextField(blank=True)
    last_error_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("polled source")
        verbose_name_plural = _("polled sources")

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> timezone:
        return BEIJING if self.clock == self.Clock.BEIJING else UTC


class SeenFile(models.Model):
    """One line of a `ledger.Ledger`. Paths are kept as digests, since they may be any bytes of any length."""

    id = models.UUIDField(primary_key=True)
    ledger = models.UUIDField(db_index=True)
    source = models.ForeignKey(Source, models.CASCADE, null=True)  # none for a watched folder
    stamp = models.TextField()
    done = models.BooleanField()
    time = models.DateTimeField()  # when it was done, or else when it may be fetched

    def __str__(self) -> str:
        return str(self.id)
