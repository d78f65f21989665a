from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MapsConfig(AppConfig):
    name = "products.maps"
    verbose_name = _("Map")

    def ready(self) -> None:
        from products.maps import revisions  # noqa: F401
