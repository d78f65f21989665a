import base64
import secrets
import uuid
from urllib.parse import urlsplit

from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.alerts.models import Version, WarningLevel
from products.common.reality import Reality
from products.network.areas import AreaLimited
from products.notices.models import Outgoing, Recipient

SECRET_PREFIX = "whsec_"


class Transition(models.Model):
    """What filters need to know of a row before and after one change. `exercise` is null where it did not exist."""

    time = models.DateTimeField()
    layer = models.TextField()
    row_id = models.BigIntegerField()
    old_exercise = models.BooleanField(null=True)
    old_level = models.TextField(null=True)
    old_place = models.GeometryField(null=True, spatial_index=False)
    new_exercise = models.BooleanField(null=True)
    new_level = models.TextField(null=True)
    new_place = models.GeometryField(null=True, spatial_index=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.layer} {self.row_id}"


class PendingChange(Transition):
    """Written by triggers. Ids may commit in any order, so no client reads this table."""


class Change(Transition):
    sequence = models.BigIntegerField(primary_key=True)  # 1, 2, … without gaps


class Message(models.Model):
    """A published version of a warning, with what must stay as it was first sent.

    `reach` and `highest_level` cover the earlier messages too: whoever was told of a warning is told what became of it.
    """

    version = models.OneToOneField(Version, models.CASCADE, related_name="message")
    time = models.DateTimeField()
    exercise = models.BooleanField()
    reach = models.GeometryField()
    highest_level = models.CharField(max_length=8, choices=WarningLevel)
    sender = models.TextField()
    office = models.TextField(blank=True)
    office_zh = models.TextField(blank=True)
    national_identifier = models.TextField(null=True, unique=True)  # given when first asked for

    class Meta:
        indexes = [models.Index(fields=["time", "id"])]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def reality(self) -> Reality:
        return self.version.alert.reality if self.exercise else Reality.LIVE


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def only_messages() -> list[str]:
    return ["messages"]


def validate_receiver(url: str) -> None:
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and url.isprintable()
    except ValueError:
        usable = False
    if not usable or " " in url:
        raise ValidationError(_("Give an address that starts with http:// or https://."))
    if "@" in parts.netloc:
        raise ValidationError(_("Leave out the name and password: the receiver checks the signature instead."))


class Webhook(AreaLimited):
    class Format(models.TextChoices):
        JSON = "json", _("JSON, as the change feed")
        CAP = "cap", _("CAP 1.2, warning messages only")

    name = models.CharField(_("name"), max_length=100)
    url = models.CharField(_("receiver's address"), max_length=500, validators=[validate_receiver])
    active = models.BooleanField(
        pgettext_lazy("webhook", "active"), default=True, help_text=_("A paused one goes on from where it stopped.")
    )
    format = models.CharField(_("format"), max_length=4, choices=Format, default=Format.JSON)
    layers = ArrayField(models.TextField(), default=only_messages, verbose_name=_("what to send"))
    min_level = models.CharField(
        _("lowest level"),
        max_length=8,
        choices=WarningLevel,
        blank=True,
        help_text=_("For cells, tracks, warnings and their messages. Empty for all."),
    )
    exercises = models.BooleanField(_("also send exercises, replays and simulated data, marked so"), default=False)
    secret = models.CharField(_("signing secret"), max_length=64, default=new_secret, editable=False)
    sequence = models.BigIntegerField(default=0, editable=False)  # of the last change that it has been offered

    class Meta:
        verbose_name = _("webhook")
        verbose_name_plural = _("webhooks")

    def __str__(self) -> str:
        return self.name


class Delivery(Outgoing):
    """A message for a webhook, or else for a recipient of notices."""

    webhook = models.ForeignKey(
        Webhook, models.CASCADE, null=True, related_name="deliveries", verbose_name=_("webhook")
    )
    key = models.UUIDField("webhook-id", default=uuid.uuid4)  # the same in a resend

    class Meta:
        indexes = [
            models.Index(fields=["webhook", "id"], condition=Q(state="pending"), name="delivery_pending"),
            models.Index(fields=["recipient"], condition=Q(failing_since__isnull=False), name="delivery_failing"),
        ]
        verbose_name = _("delivery")
        verbose_name_plural = _("deliveries")

    def __str__(self) -> str:
        return str(self.key)

    @property
    def receiver(self) -> Webhook | Recipient | None:
        return self.webhook or self.recipient

    def same_line(self) -> Q:
        return Q(webhook=self.webhook_id) if self.webhook_id else super().same_line()
