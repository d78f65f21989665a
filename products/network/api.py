from django_filters import rest_framework as filters
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.network.features import FeatureFilter, FeatureViewSet
from products.network.models import Site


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
