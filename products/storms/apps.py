from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class StormsConfig(AppConfig):
    name = "products.storms"
    verbose_name = _("Storms")
