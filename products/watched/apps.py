from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class WatchedConfig(AppConfig):
    name = "products.watched"
    verbose_name = _("Watched places")

    def ready(self) -> None:
        from products.network.imports import KINDS
        from products.watched.table import FILE_KIND

        KINDS["watched"] = FILE_KIND
