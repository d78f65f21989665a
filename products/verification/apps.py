from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class VerificationConfig(AppConfig):
    name = "products.verification"
    verbose_name = _("Verification")

    def ready(self) -> None:
        from products.verification.chance import check  # noqa: F401  (it listens to the storms)
