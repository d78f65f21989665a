from datetime import time
from typing import Any

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.geos import Point
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.common.access import Ownership
from products.common.balance import own_balance
from products.notices.models import Recipient
from products.reports.models import Report
from products.watched.alarms import Spot
from radar.storms.views import Location


class PlaceKind(models.TextChoices):
    ORCHARD = "orchard", _("orchard")
    TOBACCO = "tobacco", _("tobacco field")
    AIRPORT = "airport", _("airport")
    SCHOOL = "school", _("school")
    POST = "post", _("hail-suppression post")
    HOME = "home", _("observer's home")
    OTHER = "other", pgettext_lazy("kind of place", "other")


class WatchedPlace(models.Model):
    name = models.CharField(_("name"), max_length=100)
    kind = models.CharField(_("kind"), max_length=7, choices=PlaceKind, default=PlaceKind.OTHER)
    code = models.CharField(_("code"), max_length=64, blank=True)
    latitude = models.FloatField(_("latitude"), validators=[MinValueValidator(-90), MaxValueValidator(90)])
    longitude = models.FloatField(_("longitude"), validators=[MinValueValidator(-180), MaxValueValidator(180)])
    geometry = models.PointField(editable=False)
    recipient = models.ForeignKey(
        Recipient,
        models.SET_NULL,
        null=True,
        blank=True,
        verbose_name=_("recipient"),
        help_text=_("Its events say whether it is told of storms, asked what fell, or both."),
    )
    observer = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("observer"),
        help_text=_("Answers from this place are recorded as theirs."),
    )
    balance = own_balance()
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)

    ownership = Ownership(
        lambda person, action: person.office.ground(),
        _("This place lies outside your office's area."),
        public=~Q(kind=PlaceKind.HOME),
    )

    class Meta:
        verbose_name = _("watched place")
        verbose_name_plural = _("watched places")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.geometry = Point(self.longitude, self.latitude, srid=4326)
        super().save(*args, **kwargs)

    @property
    def spot(self) -> Spot:
        return Spot(
            self.pk, self.name, Location(self.longitude, self.latitude), self.kind == PlaceKind.POST, self.balance
        )

    @property
    def hears_exercises(self) -> bool:
        return bool(self.recipient and self.recipient.exercises)

    def clean(self) -> None:
        if self.latitude == 0 and self.longitude == 0:
            raise ValidationError(_("0, 0 stands for a missing position."))


class Episode(models.Model):
    """A threat that a place's recipient has been told of, until they are told that it has passed."""

    place = models.ForeignKey(WatchedPlace, models.CASCADE, db_index=False, related_name="+")
    simulated = models.BooleanField()
    storms = ArrayField(models.BigIntegerField())
    threatened_at = models.DateTimeField()  # the last time
    seen = models.JSONField(default=dict)  # the storms that threatened it then, each with the time of its data

    class Meta:
        constraints = [models.UniqueConstraint(fields=["place", "simulated"], name="one_episode_a_place")]

    def __str__(self) -> str:
        return f"{self.place_id} {self.storms}"


class PostEntry(models.Model):
    """What a suppression post asked for, was told and did. It records, and decides nothing."""

    class Step(models.TextChoices):
        REQUEST = "request", _("request for airspace")
        CLEARANCE = "clearance", _("clearance received")
        REFUSAL = "refusal", _("refusal received")
        OPERATION = "operation", pgettext_lazy("hail suppression", "operation")

    place = models.ForeignKey(WatchedPlace, models.PROTECT, related_name="log")
    step = models.CharField(_("entry"), max_length=9, choices=Step)
    since = models.DateTimeField(pgettext_lazy("period", "From"))
    until = models.DateTimeField(pgettext_lazy("period", "To"), null=True, blank=True)
    storm = models.PositiveBigIntegerField(_("storm number"), null=True, blank=True)
    rounds = models.PositiveSmallIntegerField(_("rounds"), null=True, blank=True)
    note = models.CharField(_("note"), max_length=500, blank=True)
    # Null where the crew made it through the post's own link.
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    struck_out = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["since"], condition=Q(step="operation"), name="operation_time")]

    def __str__(self) -> str:
        return f"{self.place_id} {self.step}"

    def clean(self) -> None:
        if self.since and self.until and self.until < self.since:
            raise ValidationError(_("The period must end after it starts."))


class Question(models.Model):
    """What fell when a storm passed. Without a report it is unanswered, which does not mean that nothing fell."""

    place = models.ForeignKey(WatchedPlace, models.SET_NULL, null=True, related_name="+")
    recipient = models.ForeignKey(Recipient, models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=100)  # this and the next are the place's, as it was
    geometry = models.PointField(spatial_index=False)
    storm = models.BigIntegerField()
    level = models.CharField(max_length=8)  # as the storm was judged there
    time = models.DateTimeField(db_index=True)  # when it was nearest
    simulated = models.BooleanField()
    asked_at = models.DateTimeField()  # later than it was made, after quiet hours
    expires_at = models.DateTimeField()
    report = models.OneToOneField(Report, models.SET_NULL, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["place", "storm"], name="one_question_a_storm")]

    def __str__(self) -> str:
        return f"{self.name} S{self.storm}"


class AskingSettings(models.Model):
    """One row at most."""

    sample_percent = models.PositiveSmallIntegerField(
        _("share of strong storms without hail that are asked about (%)"),
        default=25,
        validators=[MaxValueValidator(100)],
    )
    strong_dbz = models.PositiveSmallIntegerField(_("peak of a strong storm (dBZ)"), default=50)
    pause_h = models.PositiveSmallIntegerField(
        _("hours between two questions to one recipient"),
        default=3,
        validators=[MinValueValidator(1), MaxValueValidator(168)],
    )
    most_a_week = models.PositiveSmallIntegerField(_("most questions to one recipient in a week"), default=5)
    quiet_from = models.TimeField(_("quiet hours begin"), default=time(21))
    quiet_until = models.TimeField(
        _("quiet hours end"), default=time(7), help_text=_("Beijing time. Equal times mean none.")
    )

    class Meta:
        verbose_name = verbose_name_plural = _("settings of the questions")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "AskingSettings":
        return cls.objects.first() or cls()
