from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from products.common.roles import USERS


class SchemaView(SpectacularAPIView):
    read_roles = USERS


urlpatterns = [path("api/v1/schema/", SchemaView.as_view(), name="schema")]
