from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AlertsConfig(AppConfig):
    name = "products.alerts"
    verbose_name = _("Warnings")

    def ready(self) -> None:
        from products.alerts.drafts import place_names, triggers  # noqa: F401  (connects their receivers)
