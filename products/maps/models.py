import re
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from products.network.models import Site

# Strict, because the origin goes into the Content-Security-Policy header.
TILE_ADDRESS = re.compile(r"(?P<origin>https?://(\{s\}\.)?[A-Za-z0-9.-]+(:[0-9]{1,5})?)/[!-~]*")
_TIME_NAMES = {"time", "year", "month", "day", "hour", "minute"}


def origin_of(address: str) -> str:
    """As the header names it. It is empty for an address that the header could not hold."""
    match = TILE_ADDRESS.fullmatch(address)
    return match["origin"].replace("{s}", "*") if match else ""


def _names_in(address: str) -> set[str]:
    return set(re.findall(r"\{([^{}]*)\}", address.replace("{-y}", "{y}"))) - {"s"}


def validate_tile_address(address: str) -> None:
    if not origin_of(address) or _names_in(address) != {"x", "y", "z"}:
        raise ValidationError(_("Give an http or https address with {z}, {x} and {y} in it."))


class MapSettings(models.Model):
    """One row at most."""

    class Base(models.TextChoices):
        NONE = "none", _("boundaries only")
        XYZ = "xyz", _("XYZ tiles")
        TIANDITU = "tianditu", _("Tianditu")

    base = models.CharField(_("base map"), max_length=10, choices=Base, default=Base.NONE)
    tile_address = models.CharField(
        _("address of the XYZ tiles"),
        max_length=500,
        blank=True,
        validators=[validate_tile_address],
        help_text=_("Web Mercator tiles in WGS84 or CGCS2000. Tiles in GCJ-02 lie some 500 m off."),
    )
    tianditu_key = models.CharField(
        _("Tianditu key"),
        max_length=64,
        blank=True,
        validators=[RegexValidator(r"^[A-Za-z0-9]+\Z")],
        help_text=_("A key for browsers. Everyone who opens the map can read it."),
    )
    attribution = models.CharField(_("credit for the base map"), max_length=200, blank=True)
    approval_number = models.CharField(_("map approval number"), max_length=100, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("settings of the map")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    def clean(self) -> None:
        needed = {"xyz": "tile_address", "tianditu": "tianditu_key"}.get(self.base)
        if needed and not getattr(self, needed):
            raise ValidationError({needed: _("The chosen base map needs this.")})

    @classmethod
    def current(cls) -> "MapSettings":
        return cls.objects.first() or cls()


class OwnLayer(models.Model):
    """Images from one of the office's own servers, such as lightning or satellite. Only browsers fetch them."""

    class Kind(models.TextChoices):
        XYZ = "xyz", _("XYZ tiles")
        WMS = "wms", "WMS"

    class Timing(models.TextChoices):
        FIXED = "fixed", _("It never changes")
        TIMED = "timed", _("Its server gives any time that is asked for")
        LATEST = "latest", _("Its server gives only the latest image")

    name = models.CharField(_("name"), max_length=40, unique=True)
    kind = models.CharField(_("kind"), max_length=3, choices=Kind, default=Kind.XYZ)
    address = models.CharField(
        _("address"),
        max_length=500,
        help_text=_(
            "In Web Mercator. Tiles need {z}, {x} and {y}. A time in UTC can be {time}, or be made of {year}, {month},"
            " {day}, {hour} and {minute}. Everyone who opens the map can read the address."
        ),
    )
    wms_layers = models.CharField(_("WMS layers"), max_length=200, blank=True, help_text=_("With commas between them."))
    timing = models.CharField(_("change with time"), max_length=6, choices=Timing, default=Timing.FIXED)
    step_min = models.PositiveSmallIntegerField(
        _("minutes between its images"), default=10, validators=[MinValueValidator(1), MaxValueValidator(1440)]
    )
    delay_min = models.PositiveSmallIntegerField(
        _("minutes until an image is ready"), default=0, validators=[MaxValueValidator(1440)]
    )
    above_echo = models.BooleanField(_("lies over the radar's echo"), default=False)
    opacity_percent = models.PositiveSmallIntegerField(
        _("opacity in per cent"), default=70, validators=[MinValueValidator(10), MaxValueValidator(100)]
    )
    attribution = models.CharField(_("credit"), max_length=200, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("own map layer")
        verbose_name_plural = _("own map layers")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        names, tiled, timed = _names_in(self.address), self.kind == self.Kind.XYZ, self.timing == self.Timing.TIMED
        place = {"x", "y", "z"} if tiled else set()
        problem: str | Promise
        if not origin_of(self.address):
            problem = _("Give an http or https address with a path, and with no user name or spaces.")
        elif unknown := names - place - _TIME_NAMES:
            problem = _("This kind of address cannot hold {%s}.") % min(unknown)
        elif place - names:
            problem = _("Give an http or https address with {z}, {x} and {y} in it.")
        elif names & _TIME_NAMES and not timed:
            problem = _("The address holds a time, so choose that its server gives any time.")
        elif tiled and timed and not names & _TIME_NAMES:
            problem = _("Put the time into the address, for example as {time}.")
        elif not tiled and not self.wms_layers:
            raise ValidationError({"wms_layers": _("Name at least one layer of the WMS.")})
        else:
            return
        raise ValidationError({"address": problem})

    def for_scripts(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in self._meta.fields}


class Revision(models.Model):
    """A random number that changes with any of a radar's results. Open maps poll it."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="+")
    number = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.number)
