from typing import Any

import msgspec
import shapely
from django.contrib.gis.db import models
from django.contrib.gis.geos import GEOSGeometry, Polygon
from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, Q, QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework_gis.fields import GeometryField
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.common.roles import FORECASTERS, role_of
from products.network.features import FeatureFilter, FeatureViewSet, IdFilter
from products.storms.models import LATITUDE, LONGITUDE, Cell, Core, GroundHail, Level, Spike, Storm, Track
from radar.storms.ground import GROUND_HAIL_LIFE, raised_level, raised_size_mm

_SIGHTING = ["id", "site", "time", "simulated", "replay"]
_WIDE_BOX_DEG2 = 1.0
# A storm's row has the radars' word alone. What was seen on the ground is added as it is read.
_GROUND_HAIL = GroundHail.objects.filter(storm=OuterRef("pk"), standing=True).order_by("report")
_STORMS = Storm.objects.annotate(
    reports=ArraySubquery(_GROUND_HAIL.values("report")),
    ever_seen_mm=ArraySubquery(_GROUND_HAIL.values("diameter_mm")),
    seen_mm=ArraySubquery(_GROUND_HAIL.filter(known_at__gte=OuterRef("time") - GROUND_HAIL_LIFE).values("diameter_mm")),
)


class QuickGeometryField(GeometryField):
    """Does not use GDAL, which took a third of the time of a page of cells."""

    def to_representation(self, value: GEOSGeometry) -> Any:
        return msgspec.json.decode(shapely.to_geojson(shapely.from_wkb(bytes(value.wkb))))


class SightingSerializer(GeoFeatureModelSerializer):
    serializer_field_mapping = {
        **GeoFeatureModelSerializer.serializer_field_mapping,
        models.GeometryField: QuickGeometryField,
        models.PointField: QuickGeometryField,
        models.PolygonField: QuickGeometryField,
    }
    site = serializers.CharField(source="site.code")


class RecordSerializer(SightingSerializer):
    """Adds the keys of the stored record, which are those of `hailsite analyze`."""

    def get_properties(self, instance: Any, fields: Any) -> dict[str, Any]:
        return {**super().get_properties(instance, fields), **instance.record}


class CellSerializer(RecordSerializer):
    overrules = serializers.DictField(
        child=serializers.BooleanField(), help_text="A forecaster's answers to terms of the Shanghai index."
    )
    storm = serializers.IntegerField(source="membership.storm_id", allow_null=True)

    class Meta:
        model = Cell
        geo_field = "geometry"
        fields = [*_SIGHTING, "volume", "track", "storm", "level", "overrules"]


class CoreSerializer(RecordSerializer):
    track = serializers.IntegerField(source="cell.track_id", allow_null=True)

    class Meta:
        model: Any = Core
        geo_field = "geometry"
        fields = [*_SIGHTING, "volume", "track", "cell"]


class SpikeSerializer(CoreSerializer):
    class Meta(CoreSerializer.Meta):
        model = Spike


class TrackSerializer(SightingSerializer):
    class Meta:
        model = Track
        geo_field = "geometry"
        fields = [*_SIGHTING, "started", "level", "volumes"]


class StormSerializer(RecordSerializer):
    site = None  # type: ignore[assignment]
    radar_level = serializers.ChoiceField(Level.choices, source="level", help_text="`level` without ground reports.")
    reports = serializers.ListField(
        child=serializers.IntegerField(), help_text="The trusted ground reports that joined it while it was live."
    )

    class Meta:
        model = Storm
        geo_field = "geometry"
        fields = ["id", "simulated", "replay", "radar_level", "reports"]

    def get_properties(self, instance: Any, fields: Any) -> dict[str, Any]:
        """Outside its own route, the context names the reader's `role`. Earlier releases stored no `developing`."""
        role = role_of(self.context["request"]) if "request" in self.context else self.context.get("role")
        developing = instance.record.get("developing") if role in FORECASTERS else None
        found = super().get_properties(instance, fields) | {"developing": developing}
        return found | _raised(instance) | ({"developing": False} if developing and instance.seen_mm else {})


def _raised(storm: Any) -> dict[str, Any]:
    """The keys of a storm's record that ground reports change."""
    if not storm.reports:
        return {}
    record = storm.record
    seen_mm = [] if record["ended"] else storm.seen_mm
    level = raised_level(storm.level, seen_mm)
    low_mm, high_mm = raised_size_mm((record["size_low_mm"], record["size_high_mm"]), seen_mm)
    return {
        "level": level,
        "highest_level": raised_level(storm.highest_level, storm.ever_seen_mm),
        "severe_not_ruled_out": record["severe_not_ruled_out"] and level == Level.HAIL,
        "size_low_mm": low_mm,
        "size_high_mm": high_mm,
    }


class StormFilter(FeatureFilter):
    site = filters.CharFilter(method="seen_by", help_text="The code of any radar that has seen the storm.")
    until = filters.IsoDateTimeFilter("started", "lte", help_text="Storms that began by this time.")
    level = filters.MultipleChoiceFilter(choices=Level.choices, method="at_level")
    highest_level = filters.MultipleChoiceFilter(choices=Level.choices, method="at_level")

    def at_level(self, queryset: QuerySet, name: str, levels: list[str]) -> QuerySet:
        """By the level that is shown. Few storms have reports, so theirs are worked out one by one."""
        if not levels:
            return queryset
        joined = GroundHail.objects.filter(standing=True).values("storm")
        raised = [one.pk for one in queryset.filter(pk__in=joined) if _raised(one).get(name) in levels]
        return queryset.filter(Q(**{f"{name}__in": levels}) & ~Q(pk__in=joined) | Q(pk__in=raised))

    def seen_by(self, queryset: QuerySet, name: str, code: str) -> QuerySet:
        return queryset.filter(site_codes__contains=[code]) if len(code) <= 16 else queryset.none()


class CellFilter(FeatureFilter):
    storm = IdFilter("membership__storm_id", min_value=0, max_value=2**63 - 1)
    volume = IdFilter()
    track = IdFilter()
    level = filters.MultipleChoiceFilter(choices=Level.choices, distinct=False)

    def touching(self, queryset: QuerySet, name: str, box: Polygon) -> QuerySet:
        """A wide box holds too many cells to sort, so its page is read from the index by time and place."""
        if box.area < _WIDE_BOX_DEG2 or not Cell.objects.filter(geometry__bboverlaps=box).exists():
            return super().touching(queryset, name, box)
        west, south, east, north = box.extent
        return queryset.alias(x=LONGITUDE, y=LATITUDE).filter(x__range=(west, east), y__range=(south, north))


class OutlineFilter(FeatureFilter):
    volume = IdFilter()
    track = IdFilter("cell__track")
    level = filters.MultipleChoiceFilter("cell__level", choices=Level.choices, distinct=False)


class TrackFilter(FeatureFilter):
    until = filters.IsoDateTimeFilter("started", "lte", help_text="Tracks that began by this time.")
    level = filters.MultipleChoiceFilter(choices=Level.choices, distinct=False)


class CellViewSet(FeatureViewSet):
    """Storm cells, with their measurements and every method's verdict."""

    queryset = Cell.objects.select_related("site", "membership").defer(
        "measurement_data", "history_data", "membership__view_data"
    )
    serializer_class = CellSerializer
    filterset_class = CellFilter


_CELL_BULK = ("cell__measurement_data", "cell__history_data", "cell__record")


class CoreViewSet(FeatureViewSet):
    """Regions of strong echo, by default 55 dBZ or more, on the −20 °C CAPPI."""

    queryset = Core.objects.select_related("site", "cell").defer(*_CELL_BULK)
    serializer_class = CoreSerializer
    filterset_class = OutlineFilter


class SpikeViewSet(FeatureViewSet):
    """Three-body scatter spikes."""

    queryset = Spike.objects.select_related("site", "cell").defer(*_CELL_BULK)
    serializer_class = SpikeSerializer
    filterset_class = OutlineFilter


class TrackViewSet(FeatureViewSet):
    """Storm tracks. `time` is when one was last seen, and `level` the highest that it reached."""

    queryset = Track.objects.select_related("site")
    serializer_class = TrackSerializer
    filterset_class = TrackFilter


class StormViewSet(FeatureViewSet):
    """Storms, each as it last stood. A storm joins the cells of all radars that see it."""

    queryset = _STORMS
    serializer_class = StormSerializer
    filterset_class = StormFilter
