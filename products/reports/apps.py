from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ReportsConfig(AppConfig):
    name = "products.reports"
    verbose_name = _("Ground reports")

    def ready(self) -> None:
        from products.reports import tasks  # noqa: F401  (listens for new volumes)
