from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import msgspec
from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.gis.measure import D
from django.contrib.postgres.fields import ArrayField
from django.db import connection
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from products.common.access import Ownership
from products.ingest.models import Volume
from products.network.models import Site
from products.storms.packing import PackedField
from radar.judge.judging import Judgement
from radar.model import measurements
from radar.model.history import History, Motion
from radar.storms import ground
from radar.storms.storm import Storm as StormState
from radar.storms.views import Location
from radar.text import Text

_CONCERNS_KM = 60  # from an office's area: about an hour of a storm's way

LONGITUDE, LATITUDE = (
    models.Func("geometry", function=name, output_field=models.FloatField()) for name in ("ST_X", "ST_Y")
)


class Level(models.TextChoices):
    """In rising order."""

    UNKNOWN = "unknown", _("unknown")
    NONE = "none", _("no hail")
    HAIL = "hail", _("hail")
    SEVERE = "severe", _("severe hail")


class Sighting(models.Model):
    """Something that one radar saw at a time. Site and time repeat the volume's, so that queries need no join."""

    site = models.ForeignKey(Site, models.PROTECT, db_index=False, verbose_name=_("radar site"))
    time = models.DateTimeField(_("time"))
    simulated = models.BooleanField(_("simulated"), default=False)
    replay = models.BooleanField(_("replay"), default=False)

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["time", "id"]), models.Index(fields=["site", "time", "id"])]


class Track(Sighting):
    """One cell as its radar follows it. `time` is that of its last cell; the rest sums up its cells."""

    started = models.DateTimeField(_("first seen"))
    level = models.CharField(_("highest level"), max_length=8, choices=Level, default=Level.UNKNOWN)
    volumes = models.PositiveIntegerField(_("volumes"), default=1)
    geometry = models.GeometryField()  # a line through its cells, or a point while it has one

    class Meta(Sighting.Meta):
        verbose_name = _("track")
        verbose_name_plural = _("tracks")

    def __str__(self) -> str:
        return str(self.pk)


class Cell(Sighting):
    volume = models.ForeignKey(Volume, models.CASCADE, db_index=False, related_name="cells")
    number = models.PositiveSmallIntegerField()  # its place in the volume, highest VIL first
    track = models.ForeignKey(Track, models.DO_NOTHING, related_name="cells", verbose_name=_("track"))
    geometry = models.PointField()

    # What is searched and scored, unrounded.
    level = models.CharField(_("level"), max_length=8, choices=Level)
    range_km = models.FloatField(_("range (km)"))
    max_dbz = models.FloatField(_("peak (dBZ)"))
    posh = models.FloatField("POSH (%)", null=True)
    mehs_mm = models.FloatField("MEHS (mm)", null=True)
    methods_asked = PackedField(unpacked="methods_asked")  # a method added since has no verdict, which is not a no
    methods_yes = PackedField(unpacked="methods_yes")
    methods_unknown = PackedField(unpacked="methods_unknown")

    # Large: defer those not needed. `record` is the result, as `radar.output.records.CELL` gives it.
    measurement_data = PackedField(unpacked="measurement_data")
    history_data = PackedField(unpacked="history_data")
    record = PackedField(unpacked="record")
    overrules = models.JSONField(default=dict)  # a forecaster's answers to terms of the Shanghai index

    class Meta(Sighting.Meta):
        indexes = [
            # With the place in it, a page of the cells in a box reads no row outside the box.
            models.Index("time", "id", LONGITUDE, LATITUDE, name="cell_time_place"),
            models.Index(fields=["site", "time", "id"]),
            models.Index(fields=["level", "time", "id"], condition=~Q(level="none"), name="cell_notable"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["volume", "number"], name="one_cell_a_number", deferrable=models.Deferrable.DEFERRED
            )
        ]
        verbose_name = _("cell")
        verbose_name_plural = _("cells")

    def __str__(self) -> str:
        return f"{self.track_id} {self.time:%Y-%m-%dT%H:%MZ}"

    @cached_property
    def measurement(self) -> measurements.Cell:
        return msgspec.convert(self.measurement_data, measurements.Cell)

    @property
    def history(self) -> History:
        return msgspec.convert(self.history_data, History)


def verdict_columns(judgement: Judgement) -> dict[str, Any]:
    """The columns of a cell that judging fills."""
    verdicts = judgement.methods.items()
    return {
        "level": judgement.level,
        "posh": judgement.index.posh,
        "mehs_mm": judgement.index.mehs_mm,
        "methods_asked": list(judgement.methods),
        "methods_yes": [name for name, item in verdicts if item.verdict == "yes"],
        "methods_unknown": [name for name, item in verdicts if item.verdict == "unknown"],
    }


class MethodFailure(models.Model):
    """A method raised an error on some cells of a volume, and answered unknown for them."""

    volume = models.ForeignKey(Volume, models.CASCADE, related_name="+")
    method = models.TextField()
    cells = models.PositiveIntegerField()
    error = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"{self.method}: {self.error}"


class Outline(Sighting):
    volume = models.ForeignKey(Volume, models.CASCADE, related_name="%(class)ss")
    cell = models.ForeignKey(Cell, models.CASCADE, null=True, related_name="%(class)ss")
    geometry = models.PolygonField()
    record = models.JSONField()  # as `radar.output.records` gives it, without the geometry

    class Meta(Sighting.Meta):
        abstract = True


class Core(Outline):
    """Strong echo on the −20 °C CAPPI."""

    class Meta(Outline.Meta):
        verbose_name = _("hail core")
        verbose_name_plural = _("hail cores")

    def __str__(self) -> str:
        return f"{self.record['area_km2']} km²"


class Spike(Outline):
    class Meta(Outline.Meta):
        verbose_name = _("three-body scatter spike")
        verbose_name_plural = _("three-body scatter spikes")

    def __str__(self) -> str:
        return f"{self.record['length_km']} km, {self.record['elevation_deg']}°"


class Storm(models.Model):
    """What all radars see of the same weather, as it last stood. It sums up its steps."""

    time = models.DateTimeField(_("time"))
    started = models.DateTimeField(_("first seen"))
    simulated = models.BooleanField(_("simulated"), default=False)
    replay = models.BooleanField(_("replay"), default=False)
    level = models.CharField(_("level"), max_length=8, choices=Level)
    highest_level = models.CharField(_("highest level"), max_length=8, choices=Level)
    site_codes = ArrayField(models.CharField(max_length=16), default=list, verbose_name=_("radar sites"))
    geometry = models.PointField()
    record = PackedField(default=dict)  # as `radar.output.storms.STORM` gives it

    ownership = Ownership(
        lambda person, action: (
            Q(geometry__distance_lte=(person.office.geometry, D(km=_CONCERNS_KM))) & person.office.weather()
        ),
        _("Storm %(row)s does not concern your office: it is too far from your area."),
    )

    class Meta:
        indexes = [models.Index(fields=["time", "id"])]
        verbose_name = _("storm")
        verbose_name_plural = _("storms")

    def __str__(self) -> str:
        return f"S{self.pk}"


class MotionCorrection(models.Model):
    """A forecaster's motion for a storm. Rows are only added, and one without speeds undoes those before it."""

    # With no constraint, a forecaster and a radar that is being linked never wait for each other.
    storm = models.ForeignKey(Storm, models.CASCADE, db_constraint=False, related_name="+")
    since = models.DateTimeField()  # the time of the step that the forecaster saw
    east_m_s = models.FloatField(null=True)
    north_m_s = models.FloatField(null=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"S{self.storm_id} {self.since:%Y-%m-%dT%H:%MZ}"

    @property
    def motion(self) -> Motion | None:
        if self.east_m_s is None or self.north_m_s is None:
            return None
        return Motion(self.east_m_s, self.north_m_s, "forecaster")


# A radar's neighbours rewrite the next two tables while that radar holds locks on its own cells and volumes. A foreign
# key constraint on those would make each wait for the other.


class StormStepQuerySet(models.QuerySet["StormStep"]):
    def latest_of_each(self) -> "StormStepQuerySet":
        return self.order_by("storm_id", "-time", "-site_code").distinct("storm_id")


class StormStep(models.Model):
    """A storm after one volume. Steps are in order of time, then of site code."""

    storm = models.ForeignKey(Storm, models.CASCADE, db_index=False, related_name="steps")
    volume = models.ForeignKey(Volume, models.DO_NOTHING, db_constraint=False, related_name="+")
    time = models.DateTimeField(db_index=True)
    site_code = models.CharField(max_length=16, db_collation="C")
    simulated = models.BooleanField()
    replay = models.BooleanField()
    level = models.CharField(max_length=8, choices=Level)
    may_hail = models.BooleanField(db_default=False)  # it has no hail level, but a chance of hail
    geometry = models.PointField(spatial_index=False)
    tracks = ArrayField(models.BigIntegerField())  # its cells in this volume
    parents = ArrayField(models.BigIntegerField())  # those that it gained here
    merged_into = models.BigIntegerField(null=True)
    state_data = PackedField()

    objects = StormStepQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["storm", "time"]),
            models.Index(fields=["time"], condition=Q(level__in=["hail", "severe"]), name="step_with_hail"),
            models.Index(fields=["time"], condition=Q(may_hail=True), name="step_that_may_hail"),
        ]

    def __str__(self) -> str:
        return f"S{self.storm_id} {self.time:%Y-%m-%dT%H:%MZ}"

    @cached_property
    def state(self) -> StormState:
        return msgspec.convert(self.state_data, StormState)


class Membership(models.Model):
    """Which storm a cell belongs to."""

    cell = models.OneToOneField(Cell, models.DO_NOTHING, primary_key=True, db_constraint=False)
    volume = models.ForeignKey(Volume, models.DO_NOTHING, db_constraint=False, related_name="+")
    view_data = PackedField()  # a `radar.storms.views.View`
    storm_id = models.BigIntegerField(null=True, db_index=True)
    level = models.CharField(max_length=8, choices=Level)  # the storm's, after this volume

    def __str__(self) -> str:
        return f"{self.cell_id} S{self.storm_id}"


class GroundHailQuerySet(models.QuerySet["GroundHail"]):
    def at(self, time: datetime) -> "GroundHailQuerySet":
        """Those that speak for their storms at that time."""
        return self.filter(standing=True, known_at__range=(time - ground.GROUND_HAIL_LIFE, time))


class GroundHail(models.Model):
    """A trusted report of present hail, with its storm. The fields are those of `radar.storms.ground.GroundHail`.

    No step of a storm depends on it. A change makes a new row, and the old one no longer stands.
    """

    report = models.BigIntegerField(db_index=True)
    storm = models.BigIntegerField(db_index=True)  # where no radar shows one, the report's id with a minus sign
    time = models.DateTimeField()
    known_at = models.DateTimeField(db_index=True)
    geometry = models.PointField(spatial_index=False)
    uncertainty_km = models.FloatField()
    diameter_mm = models.FloatField(null=True)
    simulated = models.BooleanField()
    county = models.TextField(blank=True)
    county_zh = models.TextField(blank=True)
    town = models.TextField(blank=True)
    town_zh = models.TextField(blank=True)
    site_code = models.CharField(max_length=16, blank=True)
    standing = models.BooleanField(default=True)
    drafted = models.BooleanField(default=False)  # the warnings have been brought in line with it

    objects = GroundHailQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(drafted=False), name="ground_hail_to_draft")]

    def __str__(self) -> str:
        return f"{self.report} S{self.storm}"

    def as_radar(self) -> ground.GroundHail:
        return ground.GroundHail(
            report=self.report,
            time=self.time,
            known_at=self.known_at,
            place=Location(*self.geometry.coords),
            diameter_mm=self.diameter_mm,
            uncertainty_km=self.uncertainty_km,
            county=Text(self.county, self.county_zh),
            town=Text(self.town, self.town_zh),
            site=self.site_code,
        )


class Unfollowed(models.Model):
    """A volume that was stored before there were storms, and has yet to get them."""

    volume = models.OneToOneField(Volume, models.CASCADE, primary_key=True)
    time = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return str(self.volume_id)


class Unpacked(models.Model):
    """At most one row: the cells up to this id are still as a release stored them."""

    last_cell = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.last_cell)


class ScoredCell(NamedTuple):
    """All that verification reads of a cell."""

    id: int
    track: int
    storm_id: int
    longitude: float
    latitude: float
    range_km: float
    max_dbz: float
    posh: float | None
    mehs_mm: float | None
    level: str
    storm_level: str
    methods_asked: list[str]
    methods_yes: list[str]
    methods_unknown: list[str]


class RemovedCells(models.Model):
    """What stays of a volume's ordinary cells after retention, so that every score stays the same."""

    volume = models.OneToOneField(Volume, models.CASCADE, primary_key=True, related_name="removed_cells")
    geometry = models.GeometryField(null=True, spatial_index=False)  # the box around them
    cells = PackedField()  # each a `ScoredCell`

    def __str__(self) -> str:
        return str(self.volume_id)


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """For rows that others must name before they are saved."""
    if not count:
        return []
    with connection.cursor() as cursor:
        query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        cursor.execute(query, [model._meta.db_table, count])
        return [pk for (pk,) in cursor.fetchall()]
