from typing import Any

from django.dispatch import receiver

from products.maps.models import MapSettings
from products.reports.signals import credits_wanted


@receiver(credits_wanted)
def approval_number(**_: Any) -> str:
    """A public map must show it."""
    return MapSettings.current().approval_number
