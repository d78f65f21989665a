from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ExchangeConfig(AppConfig):
    name = "products.exchange"
    verbose_name = _("Data exchange")

    def ready(self) -> None:
        import products.exchange.messages.recording  # noqa: F401
