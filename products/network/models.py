from functools import cached_property
from typing import Any, cast

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.db.models import Union
from django.contrib.gis.geos import GEOSGeometry, MultiPolygon, Point
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from products.common.access import REACH_KM, Ownership
from products.common.areas import split_codes, validate_codes
from products.common.balance import own_balance
from products.common.database.locks import hold_for_transaction
from products.common.language import localize, pick
from radar import volume
from radar.environment import manual_environment
from radar.model.environment import Environment
from radar.model.thresholds import Thresholds
from radar.tables.sites import ALTITUDE_LIMITS_M
from radar.text import InputError, Text
from radar.thresholds import DECLARED, check_order, stored_thresholds, thresholds_for, usable_overrides, validate

validate_site_code = RegexValidator(r"^[A-Z0-9][A-Z0-9_-]{0,15}\Z", _("Use capitals and digits, such as Z9240."))


_OFFICE_TOLERANCE_DEG = 0.001


def _between(low: float, high: float) -> list[Any]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def within_reach(area: GEOSGeometry) -> GEOSGeometry:
    """The area, and all that lies within about REACH_KM of it."""
    with connection.cursor() as cursor:
        widen = "SELECT ST_Buffer(ST_SimplifyPreserveTopology(%s::geometry, 0.01)::geography, %s)::geometry"
        cursor.execute(widen, [area.hexewkb.decode(), 1000 * REACH_KM])
        return GEOSGeometry(cursor.fetchone()[0])


class Site(models.Model):
    code = models.CharField(_("code"), max_length=16, unique=True, validators=[validate_site_code])
    name = models.CharField(_("name"), max_length=100, blank=True)
    latitude = models.FloatField(_("latitude"), validators=_between(-90, 90))
    longitude = models.FloatField(_("longitude"), validators=_between(-180, 180))
    altitude_m = models.FloatField(_("antenna altitude (m)"), validators=_between(*ALTITUDE_LIMITS_M))
    band = models.CharField(_("band"), max_length=1, blank=True, choices=[(band, band) for band in "SCX"])
    overrules_files = models.BooleanField(
        _("use this position even where the radar's files give another"),
        default=False,
        help_text=_("Otherwise a file that puts the radar over 5 km away waits."),
    )
    live = models.BooleanField(
        _("meant to be live"),
        null=True,
        blank=True,
        help_text=_("Only such a radar can be quiet or late. Unknown becomes yes with its first live volume."),
    )
    geometry = models.PointField(editable=False)
    file_position = models.PointField(null=True, editable=False, spatial_index=False)  # as its last file gave it
    simulated = models.BooleanField(_("simulated"), default=False, editable=False)
    auto_issue = models.BooleanField(_("issue warnings without a forecaster"), default=False)
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    ownership = Ownership(
        lambda person, action: Q(geometry__intersects=person.office.surroundings) & person.office.weather(),
        _("Radar %(row)s is not your office's: it stands more than %(km)d km from your area."),
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("radar site")
        verbose_name_plural = _("radar sites")

    def __str__(self) -> str:
        return f"{self.code} {self.name.removeprefix(self.code)}".strip()

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.geometry = Point(self.longitude, self.latitude, srid=4326)
        if kwargs.get("update_fields"):
            kwargs["update_fields"] = {*kwargs["update_fields"], "geometry"}
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if self.latitude == 0 and self.longitude == 0:
            raise ValidationError(_("0, 0 is not a radar's position."))

    def as_radar(self) -> volume.Site:
        band = cast(volume.Band | None, self.band or None)
        return volume.Site(self.code, self.name, self.latitude, self.longitude, self.altitude_m, band)

    def overrides(self) -> dict[str, Any]:
        """Those in force. A stored one that no longer holds is left out."""
        return usable_overrides(self._stored_overrides())[0]

    def thresholds(self) -> Thresholds:
        return self.noted_thresholds(self.as_radar().band)[0]

    def noted_thresholds(self, band: volume.Band | None) -> tuple[Thresholds, list[Text]]:
        """With a note on each stored override that no longer holds."""
        return stored_thresholds(band, self._stored_overrides())

    def _stored_overrides(self) -> dict[str, Any]:
        newest = self.threshold_sets.first() if self.pk else None
        return newest.overrides if newest else {}

    @transaction.atomic
    def adopt_thresholds(self, overrides: dict[str, Any], author: Any = None, note: str = "") -> "ThresholdSet":
        """Makes `overrides` the whole of this site's departures from the defaults, as a new version.

        Raises InputError for a bad value. What an earlier version held is taken as it is, so that it can be put back.
        """
        hold_for_transaction("thresholds", self.pk)
        stored = [item for row in self.threshold_sets.all() for item in row.overrides.items()]
        entered = validate({name: value for name, value in overrides.items() if (name, value) not in stored})
        overrides = overrides | entered
        if entered:
            known = {name: value for name, value in overrides.items() if name in DECLARED}
            check_order({**thresholds_for(None).values, **known})
        newest = self.threshold_sets.first()
        version = newest.version + 1 if newest else 1
        return self.threshold_sets.create(version=version, overrides=overrides, author=author, note=note)


class ThresholdSet(models.Model):
    """One version of a site's overrides. The newest is in force; rolling back adopts an old one anew."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="threshold_sets", verbose_name=_("radar site"))
    version = models.PositiveIntegerField(_("version"))
    overrides = models.JSONField(_("overrides"))
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, verbose_name=_("author"))
    note = models.CharField(_("note"), max_length=500, blank=True)
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["site", "version"], name="one_set_a_version")]
        verbose_name = _("threshold version")
        verbose_name_plural = _("threshold versions")

    def __str__(self) -> str:
        return f"{self.site.code} v{self.version}"


class Heights(models.Model):
    h0_km = models.FloatField(_("0 °C height above sea level (km)"))
    h20_km = models.FloatField(_("−20 °C height above sea level (km)"))

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.h0_km is not None and self.h20_km is not None:
            try:
                manual_environment(self.h0_km, self.h20_km)
            except InputError as error:
                raise ValidationError(localize(error.text)) from None


class MonthlyHeights(Heights):
    """Used, and marked as assumed, when there is neither an entry nor a sounding."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="monthly_heights")
    month = models.PositiveSmallIntegerField(_("month"), validators=_between(1, 12))

    class Meta:
        ordering = ["month"]
        constraints = [models.UniqueConstraint(fields=["site", "month"], name="one_row_a_month")]
        verbose_name = _("usual heights of a month")
        verbose_name_plural = _("usual heights by month")

    def __str__(self) -> str:
        return f"{self.site.code} {self.month}"


class HeightEntry(Heights):
    """A forecaster's isotherm heights. Saving one re-processes the volumes of its period."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="height_entries", verbose_name=_("radar site"))
    valid_from = models.DateTimeField(_("valid from"), default=timezone.now)
    valid_until = models.DateTimeField(_("valid until"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    class Meta:
        verbose_name = _("entry of isotherm heights")
        verbose_name_plural = _("entries of isotherm heights")

    def __str__(self) -> str:
        return f"{self.site.code} {self.h0_km:g} / {self.h20_km:g} km"

    def clean(self) -> None:
        super().clean()
        if self.valid_from and self.valid_until and self.valid_until <= self.valid_from:
            raise ValidationError(_("The period must end after it starts."))


class Sounding(Heights):
    station = models.CharField(_("station"), max_length=64)
    time = models.DateTimeField(_("time"), db_index=True)
    location = models.PointField(geography=True)
    wet_bulb_zero_km = models.FloatField(_("wet-bulb zero (km)"), null=True)
    cape_j_kg = models.FloatField("CAPE (J/kg)", null=True)
    shear_0_6_m_s = models.FloatField(_("0–6 km shear (m/s)"), null=True)
    steering_east_m_s = models.FloatField(null=True, editable=False)
    steering_north_m_s = models.FloatField(null=True, editable=False)
    levels = models.JSONField(editable=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "time"], name="one_sounding_a_launch")]
        verbose_name = _("sounding")
        verbose_name_plural = _("soundings")

    def __str__(self) -> str:
        return f"{self.station} {timezone.localtime(self.time):%Y-%m-%d %H:%M}"

    def environment(self) -> Environment:
        derived = (
            self.wet_bulb_zero_km,
            self.cape_j_kg,
            self.shear_0_6_m_s,
            self.steering_east_m_s,
            self.steering_north_m_s,
        )
        return Environment(self.h0_km, self.h20_km, "sounding", self.station, self.time, *derived)


class Forecast(models.Model):
    """A weather model's fields of one run and time."""

    model = models.CharField(_("weather model"), max_length=32)
    run = models.DateTimeField(_("model run"))
    valid = models.DateTimeField(_("valid at"), db_index=True)
    field_count = models.PositiveIntegerField(_("fields"))
    data = models.BinaryField()  # as `radar.environment.forecast.pack_fields` writes it
    updated_at = models.DateTimeField(_("loaded"), auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["model", "run", "valid"], name="one_forecast_a_time")]
        verbose_name = _("model forecast")
        verbose_name_plural = _("model forecasts")

    def __str__(self) -> str:
        return f"{self.model} {timezone.localtime(self.valid):%Y-%m-%d %H:%M}"


class TerrainTile(models.Model):
    name = models.CharField(_("file"), max_length=255)
    file = models.FileField(max_length=200)
    geometry = models.PolygonField()
    overview = models.BinaryField()  # for shading the map: see `terrain.overview_m`
    created_at = models.DateTimeField(_("loaded"), auto_now_add=True)

    class Meta:
        verbose_name = _("terrain tile")
        verbose_name_plural = _("terrain tiles")

    def __str__(self) -> str:
        return self.name


class SiteHorizon(models.Model):
    """Kept so that it is worked out once. `made_from` names the position and the tiles."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="+")
    made_from = models.TextField()
    data = models.BinaryField(null=True)  # a packed `radar.model.horizon.Horizon`

    def __str__(self) -> str:
        return str(self.site_id)


class Boundary(models.Model):
    """An administrative division, in WGS84."""

    class Level(models.TextChoices):
        PROVINCE = "province", _("province")
        PREFECTURE = "prefecture", _("prefecture")
        COUNTY = "county", _("county")

    code = models.CharField(_("code"), max_length=32, db_index=True)
    level = models.CharField(_("administrative level"), max_length=10, choices=Level)
    name = models.CharField(_("name"), max_length=100)
    name_en = models.CharField(_("English name"), max_length=100, blank=True)
    geometry = models.MultiPolygonField()
    label_point = models.PointField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["code", "level"], name="one_boundary_a_code")]
        verbose_name = _("boundary")
        verbose_name_plural = _("boundaries")

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class Place(models.Model):
    """A township or a weather station."""

    class Kind(models.TextChoices):
        TOWN = "town", _("township")
        STATION = "station", _("weather station")

    kind = models.CharField(_("kind"), max_length=7, choices=Kind)
    code = models.CharField(_("code"), max_length=64)  # made from name and position where the source has none
    name = models.CharField(_("name"), max_length=100)
    name_en = models.CharField(_("English name"), max_length=100, blank=True)
    point = models.PointField(spatial_index=False)
    geometry = models.GeometryField()  # its outline, or else its point
    from_geonames = models.BooleanField(_("from GeoNames"), default=False)
    simulated = models.BooleanField(_("simulated"), default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "code"], name="one_place_a_code")]
        verbose_name = _("township or station")
        verbose_name_plural = _("townships and stations")

    def __str__(self) -> str:
        return self.name


class Office(models.Model):
    """A weather office that issues signals for its own area. One whose area lies within another's is below it."""

    name_zh = models.CharField(
        _("name, in Chinese"), max_length=60, help_text=_("As it stands in a signal, such as 宁晋县气象台.")
    )
    name = models.CharField(_("name, in English"), max_length=100, blank=True)
    admin_code = models.CharField(
        _("administrative codes"),
        max_length=1000,
        validators=[validate_codes],
        help_text=_("Of the loaded boundaries that make its area, separated by commas, such as 130528."),
    )
    geometry = models.MultiPolygonField(editable=False)  # of those boundaries, a little simplified
    sender_code = models.CharField(
        _("sender code"),
        max_length=14,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{14}\Z", _("A sender code has 14 digits."))],
        help_text=_("For the national warning XML."),
    )
    sms_groups = models.CharField(
        _("groups for the short message"),
        max_length=1000,
        blank=True,
        default="",
        validators=[RegexValidator(r"^[\w-]+(,[\w-]+)*,?\Z", _("Give ids with commas between them, and no spaces."))],
        help_text=_("The ids of the groups in the national warning system that get the short message."),
    )
    gets_drafts = models.BooleanField(
        _("gets automatic drafts"),
        default=True,
        help_text=_("Untick it for an office that only watches those below it."),
    )
    auto_issue = models.BooleanField(_("issue warnings without a forecaster"), default=False)
    balance = own_balance()
    simulated = models.BooleanField(_("simulated"), default=False, editable=False)  # it then has only simulated storms

    ownership = Ownership(
        lambda person, action: Q(pk__in=person.office.with_those_below), _("This office is not yours or below yours.")
    )

    class Meta:
        ordering = ["admin_code", "pk"]
        verbose_name = _("office")
        verbose_name_plural = _("offices")

    def __str__(self) -> str:
        return pick(self.name or self.name_zh, self.name_zh)

    def save(self, *args: Any, **kwargs: Any) -> None:
        """It keeps its area if its boundaries have been removed."""
        found = Boundary.objects.filter(code__in=split_codes(self.admin_code)).aggregate(area=Union("geometry"))["area"]
        if found:
            area = found.simplify(_OFFICE_TOLERANCE_DEG, preserve_topology=True).buffer(0)
            self.geometry = area if isinstance(area, MultiPolygon) else MultiPolygon(area, srid=4326)
        super().save(*args, **kwargs)

    def clean(self) -> None:
        codes = set(split_codes(self.admin_code))
        if unknown := codes - set(Boundary.objects.filter(code__in=codes).values_list("code", flat=True)):
            message = _("No loaded boundary has the code %(code)s.") % {"code": min(unknown)}
            raise ValidationError({"admin_code": message})
        if self.admin_code and not codes:
            raise ValidationError({"admin_code": _("Give at least one code.")})

    @cached_property
    def with_those_below(self) -> list[int]:
        """Ids."""
        near = Office.objects.filter(geometry__bboverlaps=self.geometry, simulated=self.simulated)
        return [one.pk for one in near if one.lies_in(self)]

    @cached_property
    def surroundings(self) -> GEOSGeometry:
        """Where a radar stands whose useful range covers some of its area."""
        return within_reach(self.geometry)

    def ground(self) -> Q:
        """Rows whose `geometry` touches its area, and those in its surroundings that touch no office's area."""
        offices = Office.objects.filter(geometry__intersects=OuterRef("geometry"), simulated=self.simulated)
        return Q(geometry__intersects=self.surroundings) & (Q(Exists(offices.filter(pk=self.pk))) | ~Q(Exists(offices)))

    def weather(self) -> Q:
        """For rows that can be `simulated`: a simulated office has nothing to do with real ones."""
        return Q(simulated=True) if self.simulated else Q()

    def lies_in(self, other: "Office") -> bool:
        """Outlines from different sources never agree exactly, so it is enough that nine tenths lie inside."""
        return (self.geometry & other.geometry).area >= 0.9 * self.geometry.area
