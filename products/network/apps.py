from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class NetworkConfig(AppConfig):
    name = "products.network"
    verbose_name = _("Radar network")

    def ready(self) -> None:
        # These connect their receivers.
        from products.network.boundaries import seats
        from products.network.environment import terrain  # noqa: F401

        post_migrate.connect(seats.move_labels, sender=self)  # for what an earlier release stored
