import re

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from products.network.models import Site

# Strict, because the origin goes into the Content-Security-Policy header.
TILE_ADDRESS = re.compile(r"(?P<origin>https?://(\{s\}\.)?[A-Za-z0-9.-]+(:[0-9]{1,5})?)/[!-~]*")


def validate_tile_address(address: str) -> None:
    names = set(re.findall(r"\{([^{}]*)\}", address.replace("{-y}", "{y}")))
    if not TILE_ADDRESS.fullmatch(address) or names - {"s"} != {"x", "y", "z"}:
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


class Revision(models.Model):
    """A random number that changes with any of a radar's results. Open maps poll it."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="+")
    number = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.number)
