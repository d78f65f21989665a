from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class IngestConfig(AppConfig):
    name = "products.ingest"
    verbose_name = _("Radar files")

    def ready(self) -> None:
        from products.ingest import triggers  # noqa: F401  (connects its receivers)
