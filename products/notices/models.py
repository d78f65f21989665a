from typing import ClassVar, Self

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.alerts.models import Alert
from products.network.areas import AreaLimited
from products.network.models import Office
from products.notices.events import CHOICES, DUTY


def duty_events() -> list[str]:
    return [event.value for event in DUTY]


class Recipient(AreaLimited):
    """A mailbox, a group's robot or a phone. `url` holds secrets, and is never shown or logged."""

    name = models.CharField(_("name"), max_length=100)
    url = models.CharField(max_length=2000, editable=False)
    service = models.CharField(_("service"), max_length=50, editable=False)
    most_characters = models.PositiveIntegerField(editable=False)  # in one message
    active = models.BooleanField(_("active"), default=True)
    office = models.ForeignKey(
        Office,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("office"),
        help_text=_("It then hears only of this office and those below it."),
    )
    events = ArrayField(models.CharField(max_length=10, choices=CHOICES), default=duty_events, verbose_name=_("events"))
    unopened_min = models.PositiveSmallIntegerField(
        _("minutes before a draft counts as unopened"),
        default=5,
        validators=[MinValueValidator(1), MaxValueValidator(15)],
    )
    exercises = models.BooleanField(_("also tell of exercises, replays and old files, marked so"), default=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)

    class Meta:
        verbose_name = _("recipient")
        verbose_name_plural = _("recipients")

    def __str__(self) -> str:
        return self.name


class Notice(models.Model):
    """One event, for one recipient. `key` names the event, so that it is told once."""

    recipient = models.ForeignKey(Recipient, models.CASCADE, related_name="notices")
    key = models.CharField(max_length=100)
    addressee = models.TextField(null=True)  # null until each of the recipient's addressees has its own copy
    is_copy = models.BooleanField(default=False, db_default=False)  # for a further addressee
    text = models.TextField()
    short = models.JSONField(default=dict, db_default={})  # a short message's template, and the values for it
    urgency = models.SmallIntegerField(default=1, db_default=1)  # the lowest goes first
    copies = models.SmallIntegerField(default=0, db_default=0)  # attempts that were refused or may have arrived
    link = models.TextField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    due_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()  # after this it would no longer help
    delivery_id = models.BigIntegerField(null=True, db_index=True)  # the message that carries it

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["recipient", "key"], condition=Q(is_copy=False), name="one_notice_an_event")
        ]
        indexes = [models.Index(fields=["due_at"], condition=Q(delivery_id=None), name="notice_waiting")]

    def __str__(self) -> str:
        return self.key


class Outgoing(models.Model):
    """A message with its attempts. Its table is `exchange.Delivery`, which webhooks share."""

    class State(models.TextChoices):
        PENDING = "pending", pgettext_lazy("delivery", "waiting")
        DELIVERED = "delivered", pgettext_lazy("delivery", "delivered")
        FAILED = "failed", pgettext_lazy("delivery", "given up")

    recipient = models.ForeignKey(
        Recipient, models.CASCADE, null=True, related_name="deliveries", verbose_name=_("recipient")
    )
    addressee = models.TextField(_("addressee"), blank=True, default="", db_default="")
    summary = models.TextField(pgettext_lazy("delivery", "contents"))
    media_type = models.TextField(_("format"), default="application/json")
    body = models.TextField(pgettext_lazy("delivery", "body"))
    created_at = models.DateTimeField(_("created"), default=timezone.now, db_index=True)
    state = models.CharField(_("state"), max_length=9, choices=State, default=State.PENDING)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    due_at = models.DateTimeField(_("next attempt"), default=timezone.now)
    log = models.JSONField(default=list)  # the last attempts, oldest first: {time, status, error}
    short = models.JSONField(default=dict, db_default={})  # a short message's template, and the values for it
    copies = models.SmallIntegerField(default=0, db_default=0)  # attempts that were refused or may have arrived
    attempted_at = models.DateTimeField(null=True, db_index=True)  # or given up
    failing_since = models.DateTimeField(null=True)  # until a message on its line is delivered

    objects: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    @property
    def receiver(self) -> models.Model | None:
        return self.recipient

    def same_line(self) -> Q:
        """A message of an earlier release has no addressee, and was on every line of its recipient."""
        return Q(recipient=self.recipient_id, addressee__in=(self.addressee, ""))


class Contact(models.Model):
    """Someone whom an office telephones when it has issued a red signal."""

    office = models.ForeignKey(
        Office, models.CASCADE, null=True, blank=True, verbose_name=_("office"), help_text=_("Empty for all offices.")
    )
    order = models.PositiveSmallIntegerField(_("place in the list"), default=1)
    name = models.CharField(_("name and post"), max_length=100)
    phone = models.CharField(_("telephone"), max_length=40)

    class Meta:
        ordering = ["order", "pk"]
        verbose_name = _("entry of a call list")
        verbose_name_plural = _("call lists")

    def __str__(self) -> str:
        return self.name


class Call(models.Model):
    """One attempt. It keeps the name and number as they were."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="calls")
    contact = models.ForeignKey(Contact, models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=100)
    phone = models.CharField(max_length=40)
    reached = models.BooleanField()
    note = models.CharField(max_length=200, blank=True)
    caller = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    time = models.DateTimeField()

    def __str__(self) -> str:
        return f"W{self.alert_id} {self.name}"
