from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.common.access import Person, Refused
from products.common.language import localize
from products.common.roles import FEEDERS
from products.common.web.api import UtcMixin
from products.network.features import FeatureFilter, FeatureViewSet
from products.network.imports import KINDS, Upload
from products.network.models import Site
from radar.model.datums import DATUMS


class SiteSerializer(GeoFeatureModelSerializer):
    class Meta:
        model = Site
        geo_field = "geometry"
        fields = ["id", "code", "name", "latitude", "longitude", "altitude_m", "band", "simulated"]


class SiteFilter(FeatureFilter):
    site = filters.CharFilter("code", help_text="A radar's code.")
    since = until = None


class SiteViewSet(FeatureViewSet):
    """Radar sites."""

    queryset = Site.objects.all()
    serializer_class = SiteSerializer
    filterset_class = SiteFilter
    time_field = "created_at"


class ImportSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)
    site = serializers.SlugRelatedField(
        "code", queryset=Site.objects.all(), required=False, help_text="For a sounding with no position inside."
    )
    time = serializers.DateTimeField(required=False, help_text="For a sounding with no time inside.")
    confirm = serializers.BooleanField(default=False, help_text="Lets a table move a radar by over 5 km.")
    datum = serializers.ChoiceField(DATUMS, default="wgs84", help_text="Of boundaries and places.")


class LoadedSerializer(serializers.Serializer):
    stored = serializers.IntegerField()
    account = serializers.ListField(child=serializers.CharField(), help_text="How the file was read.")
    skipped = serializers.ListField(child=serializers.CharField())


class ImportView(UtcMixin, APIView):
    read_roles = write_roles = FEEDERS
    parser_classes = [MultiPartParser]

    @extend_schema(request=ImportSerializer, responses=LoadedSerializer)
    def post(self, request: Request, kind: str) -> Response:
        """Loads a file as `hailsite import KIND` does. Only `model` and `sounding` are open to feeders."""
        if kind not in KINDS:
            raise NotFound(_("The kinds are: %(kinds)s.") % {"kinds": ", ".join(KINDS)})
        person = Person.of(request)
        if person.role not in KINDS[kind].roles:
            raise PermissionDenied
        if not KINDS[kind].is_open_to(person):
            raise Refused(
                _("This file would change radars that are not your office's. Ask an administrator to load it.")
            )
        given = ImportSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        loaded = KINDS[kind].load(Upload(**given.validated_data, sender=person))
        said = {
            name: [line if isinstance(line, str) else localize(line) for line in lines]
            for name, lines in (("account", loaded.account), ("skipped", loaded.skipped))
        }
        return Response({"stored": loaded.stored, **said})
