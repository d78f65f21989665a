"""An `Alert` is one threat's warning from first draft to end. Each `Version` is what it said at one moment.

Only `Version.objects.actual()` may leave the office as a real warning.
"""

import uuid
from dataclasses import fields
from typing import Any

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.geos import MultiPolygon
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.functions import RandomUUID
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.alerts.decisions.settings import Settings
from products.alerts.templating import TemplateValidator
from products.common.access import Action, Ownership, Person
from products.common.balance import Balance
from products.common.reality import Reality
from products.network.models import Office, Site
from products.network.offices.hierarchy import offices_over

LONGEST_HOLD_MIN = 60
_SHARED_ADVICE = _("For both signals. Leave it empty, and each signal has its own advice.")
_LEAD_LIMITS = [MinValueValidator(15), MaxValueValidator(120)]


class WarningLevel(models.TextChoices):
    """In rising order."""

    HAIL = "hail", _("hail")
    SEVERE = "severe", _("severe hail")


class Colour(models.TextChoices):
    BLUE = "blue", pgettext_lazy("signal", "blue")
    YELLOW = "yellow", pgettext_lazy("signal", "yellow")
    ORANGE = "orange", pgettext_lazy("signal", "orange")
    RED = "red", pgettext_lazy("signal", "red")


class Mode(models.TextChoices):
    """Fixed when a warning is made. An actual one runs on the clock, the others on their data's time."""

    ACTUAL = "actual", pgettext_lazy("warning", "actual")
    EXERCISE = "exercise", pgettext_lazy("warning", "exercise")  # simulated data, replays and drills
    ARCHIVE = "archive", pgettext_lazy("warning", "archive")  # real volumes that were old when they came


class State(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("warning", "draft")
    ISSUED = "issued", pgettext_lazy("warning", "issued")
    DISMISSED = "dismissed", pgettext_lazy("warning", "dismissed")
    CANCELLED = "cancelled", pgettext_lazy("warning", "cancelled")
    EXPIRED = "expired", pgettext_lazy("warning", "expired")  # actual ones only; a draft too, if nobody issued it


class VersionKind(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("version", "automatic draft")
    EDIT = "edit", pgettext_lazy("version", "edited draft")
    DISMISS = "dismiss", pgettext_lazy("version", "dismissal")
    ISSUE = "issue", pgettext_lazy("version", "issue")
    UPDATE = "update", pgettext_lazy("version", "update")
    CANCEL = "cancel", pgettext_lazy("version", "cancellation")


PUBLISHED = (VersionKind.ISSUE, VersionKind.UPDATE, VersionKind.CANCEL)  # CAP's Alert, Update and Cancel


class Policy(models.Model):
    """The settings for all warnings. There is at most one row. The office named here issues where no `Office` does."""

    office_zh = models.CharField(_("issuing office, in Chinese"), max_length=60, blank=True)
    office = models.CharField(_("issuing office, in English"), max_length=100, blank=True)
    hail_signal = models.CharField(_("signal for hail"), max_length=6, choices=Colour, default=Colour.ORANGE)
    severe_signal = models.CharField(_("signal for severe hail"), max_length=6, choices=Colour, default=Colour.RED)
    hail_lead_min = models.PositiveSmallIntegerField(_("lead time for hail (min)"), default=45, validators=_LEAD_LIMITS)
    severe_lead_min = models.PositiveSmallIntegerField(
        _("lead time for severe hail (min)"), default=60, validators=_LEAD_LIMITS
    )
    hold_min = models.PositiveSmallIntegerField(
        _("hold (min)"),
        default=30,
        validators=[MinValueValidator(10), MaxValueValidator(LONGEST_HOLD_MIN)],
        help_text=_("How long hail must have been unlikely before a warning or an alarm ends, or red becomes orange."),
    )
    balance = models.CharField(
        _("balance"),
        max_length=12,
        choices=Balance,
        default=Balance.BALANCED,
        help_text=_("Missing less means more false alarms. Each office and watched place can have its own."),
    )
    advice_zh = models.TextField(_("advice, in Chinese"), max_length=1000, blank=True, help_text=_SHARED_ADVICE)
    advice = models.TextField(_("advice, in English"), max_length=1000, blank=True, help_text=_SHARED_ADVICE)
    public_pages = models.BooleanField(
        _("public pages"),
        default=False,
        help_text=_(
            "Gives each issued actual warning a page that needs no login, at an address that cannot be guessed."
        ),
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_warning_policy")]
        verbose_name = verbose_name_plural = _("warning settings")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def load(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)

    @property
    def settings(self) -> Settings:
        return Settings(**{one.name: getattr(self, one.name) for one in fields(Settings)})


def _template(label: Any, required: tuple[str, ...] = (), max_length: int = 1000) -> models.TextField:
    return models.TextField(label, max_length=max_length, blank=True, validators=[TemplateValidator(required)])


class Wording(models.Model):
    """An office's own words for one signal. What is empty falls back on those for all offices, then on Hailsite's."""

    office = models.ForeignKey(
        Office, models.CASCADE, null=True, blank=True, verbose_name=_("office"), help_text=_("Empty for all offices.")
    )
    level = models.CharField(_("level"), max_length=8, choices=WarningLevel)
    period_min = models.PositiveSmallIntegerField(
        _("stated period (min)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(15), MaxValueValidator(360)],
        help_text=_("Empty for the standard's 360 for orange and 120 for red."),
    )
    text_zh = _template(_("text, in Chinese"), ("signal", "area"))
    text = _template(_("text, in English"), ("signal", "area"))
    advice_zh = models.TextField(_("advice, in Chinese"), max_length=1000, blank=True)
    advice = models.TextField(_("advice, in English"), max_length=1000, blank=True)
    lifting_zh = _template(_("text for lifting, in Chinese"), ("signal",))
    lifting = _template(_("text for lifting, in English"), ("signal",))
    sms_zh = _template(_("short message"), ("signal",), 200)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Coalesce("office", 0, output_field=models.BigIntegerField()),
                "level",
                name="one_wording_a_signal",
                violation_error_message=_("This office already has a wording for this level."),
            )
        ]
        verbose_name = _("wording")
        verbose_name_plural = _("wordings")

    def __str__(self) -> str:
        return f"{self.office or _('all offices')}: {self.get_level_display()}"


class LateVolume(models.Model):
    """A radar whose newer volumes may be about to arrive. Its storms are drafted after those, or when this is due."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="+")
    storms = ArrayField(models.BigIntegerField())
    due = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.site_id)


class FailedDraft(models.Model):
    """Drafting for a volume's storms met a fault in Hailsite. The volume is kept, and drafting is tried again."""

    volume = models.BigIntegerField(primary_key=True)  # no foreign key, as its worker may still hold that row
    storms = ArrayField(models.BigIntegerField())
    site = models.ForeignKey(Site, models.CASCADE, related_name="+")
    since = models.DateTimeField()
    due = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.volume)


class AlertQuerySet(models.QuerySet["Alert"]):
    def published(self) -> "AlertQuerySet":
        """Those that have been issued, in any mode. Their `current` version is always a published one."""
        return self.filter(issued_at__isnull=False)

    def actual(self) -> "AlertQuerySet":
        """Those that have been issued as real warnings, whether or not they have ended."""
        return self.published().filter(mode=Mode.ACTUAL)


def _own_warnings(person: Person, action: Action) -> Q:
    """A higher office sees the warnings below it, but each is issued in its own office's name.

    One that no office follows is open to its authors, and to the offices whose area it touches.
    """
    office = person.office
    own = Q(office=office) if action is Action.CHANGE else Q(office__in=office.with_those_below)
    left_in_force = Q(office__gets_drafts=False, state=State.ISSUED)
    # A polygon that is cut to one office's area still grazes its neighbours, who have no say in it.
    above_or_below = Q(office__in={*office.with_those_below, *offices_over()(office.pk)})
    touched = Q(geometry__intersects=office.geometry) & office.weather()
    written = Q(pk__in=Version.objects.filter(author=person.user).values("alert"))
    return own | Q(office=None) & (written | touched) | left_in_force & (written | touched & above_or_below)


class Alert(models.Model):
    """A warning. One that is not actual, and that nobody has acted on, is deleted if its storm is re-processed away."""

    mode = models.CharField(pgettext_lazy("warning", "mode"), max_length=8, choices=Mode)
    simulated = models.BooleanField(_("simulated"), default=False)
    office = models.ForeignKey(Office, models.PROTECT, null=True, verbose_name=_("office"))
    page_key = models.UUIDField(db_default=RandomUUID(), unique=True, editable=False)  # the public page's address
    state = models.CharField(pgettext_lazy("warning", "state"), max_length=9, choices=State, default=State.DRAFT)
    revision = models.PositiveIntegerField(default=0)  # rises with every change; an action names the one it saw
    time = models.DateTimeField(_("time"))  # of its first version
    issued_at = models.DateTimeField(null=True)
    ends = models.DateTimeField()  # when it expires, or was cancelled or dismissed

    # The last published version, or else the draft. Null only inside the transaction that makes the warning.
    current = models.ForeignKey("Version", models.DO_NOTHING, null=True, related_name="+")
    level = models.CharField(_("level"), max_length=8, choices=WarningLevel)  # as `current`
    geometry = models.PolygonField()  # as `current`
    # A newer draft, which waits for a forecaster because `current` is published or edited.
    proposal = models.ForeignKey("Version", models.DO_NOTHING, null=True, related_name="+")

    # The radar that drafted it, or the nearest to a drawn one; then every radar and track that has shown the storm.
    site = models.ForeignKey(Site, models.PROTECT, null=True, verbose_name=_("radar site"))
    site_codes = ArrayField(models.CharField(max_length=16), default=list)
    tracks = ArrayField(models.BigIntegerField(), default=list)  # linking may since have removed some
    storms = ArrayField(models.BigIntegerField(), default=list)  # the same goes for these
    last_seen = models.DateTimeField(null=True)  # the data's time in the newest automatic draft

    objects = AlertQuerySet.as_manager()
    ownership = Ownership(_own_warnings, _("This warning is not your office's."), public=Q(issued_at__isnull=False))

    class Meta:
        indexes = [
            models.Index(fields=["time", "id"]),
            models.Index(fields=["ends"]),
            models.Index(fields=["last_seen"]),
        ]
        constraints = [
            models.CheckConstraint(condition=~Q(mode="actual", simulated=True), name="simulated_is_never_actual")
        ]
        verbose_name = _("warning")
        verbose_name_plural = _("warnings")

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def reality(self) -> Reality:
        """A forecaster's drill on real weather counts as a replay."""
        return Reality.of(simulated=self.simulated, replay=self.mode == Mode.EXERCISE, old=self.mode == Mode.ARCHIVE)


class VersionQuerySet(models.QuerySet["Version"]):
    def drafted(self) -> "VersionQuerySet":
        """The automatic drafts. They go on, about one a volume, whatever forecasters do with the warning."""
        return self.filter(kind=VersionKind.DRAFT)

    def published(self) -> "VersionQuerySet":
        """Issues, updates and cancellations, of any mode. The database refuses to change or delete them."""
        return self.filter(kind__in=PUBLISHED)

    def actual(self) -> "VersionQuerySet":
        """The versions that may be delivered as actual warnings."""
        return self.published().filter(alert__mode=Mode.ACTUAL)


class Version(models.Model):
    """A published version holds from `time` until `expires`, or until the warning's next published version."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="versions")
    kind = models.CharField(max_length=7, choices=VersionKind)
    identifier = models.UUIDField(default=uuid.uuid4, unique=True)
    number = models.PositiveIntegerField(null=True)  # 1, 2, … among the warning's published versions
    previous = models.ForeignKey("self", models.DO_NOTHING, null=True, related_name="+")  # what it updates or cancels
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)  # null: made automatically
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    time = models.DateTimeField()  # the clock's if the warning is actual, else the data's; whole seconds
    expires = models.DateTimeField()  # equal to `time` in a cancellation, a dismissal, or a draft that says it is over

    level = models.CharField(max_length=8, choices=WarningLevel)
    signal = models.CharField(max_length=6, choices=Colour)
    geometry = models.PolygonField()  # valid, anticlockwise, without holes, under 100 vertices
    # The true area, where `geometry` joins several parts. Null where a forecaster or an earlier release drew it.
    parts = models.MultiPolygonField(null=True, spatial_index=False)
    chance = models.FloatField(null=True)  # that hail reaches some of it, from 0 to 1
    size_mm = models.PositiveSmallIntegerField(null=True)  # the largest hail expected
    size_low_mm = models.PositiveSmallIntegerField(null=True)  # the low end of that, unless a forecaster set the size
    counties = models.JSONField(default=list)  # each a `reach.Reached`, soonest first
    towns = models.JSONField(default=list)  # the same
    evidence = models.JSONField(null=True)  # an `evidence.Grounds`, unless it was drawn over no storm

    headline = models.TextField()
    headline_zh = models.TextField()
    area = models.TextField()  # where, in words; never empty
    area_zh = models.TextField()
    text = models.TextField()
    text_zh = models.TextField()
    advice = models.TextField(blank=True)
    advice_zh = models.TextField(blank=True)
    sms_zh = models.TextField(blank=True)  # at most 70 characters
    by_hand = ArrayField(models.TextField(), default=list)  # the fields that a forecaster set
    choices = models.JSONField(default=dict, db_default={})  # a forecaster's words as typed, and ticks

    objects = VersionQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["time", "id"])]
        constraints = [
            models.UniqueConstraint(fields=["alert", "number"], name="one_version_a_number"),
            models.CheckConstraint(
                condition=Q(kind__in=PUBLISHED, number__isnull=False) | ~Q(kind__in=PUBLISHED) & Q(number=None),
                name="published_versions_are_numbered",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.alert_id} {self.kind} {self.time:%Y-%m-%dT%H:%MZ}"

    @property
    def true_parts(self) -> MultiPolygon:
        return self.parts or MultiPolygon(self.geometry, srid=4326)

    @property
    def says_over(self) -> bool:
        """Whether it is the automatic draft that ends a threat."""
        return self.kind == VersionKind.DRAFT and self.expires == self.time

    @property
    def lower_counties(self) -> list[dict[str, Any]]:
        """Those that expect only hail, in a signal for severe hail. A lifting is of all its counties alike."""
        return [one for one in self.counties if one.get("level", self.level) != self.level and self.expires > self.time]

    @property
    def signalled_counties(self) -> list[dict[str, Any]]:
        """Those that have its own colour."""
        return [one for one in self.counties if one not in self.lower_counties]

    def references(self) -> "VersionQuerySet":
        """The published versions of its warning before this published one, oldest first."""
        return Version.objects.published().filter(alert=self.alert_id, number__lt=self.number).order_by("number")


class Opening(models.Model):
    """When one of its office's forecasters last opened a warning."""

    alert = models.OneToOneField(Alert, models.CASCADE, primary_key=True, related_name="+")
    time = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.alert_id)
