"""Telling, with one small query, whether anything on a map has changed."""

import secrets
import time
from typing import Any

from django.db import connection
from django.dispatch import receiver

from products.ingest.models import Volume
from products.maps.models import Revision
from products.storms.signals import volumes_linked

# What changes with no signal (reports, sites, a radar falling quiet) shows within this time.
_LONGEST_S = 20


@receiver(volumes_linked)
def results_changed(volumes: list[Volume], **_: Any) -> None:
    if volumes and volumes[0].site_id:
        renew(volumes[0].site_id)


def renew(site: int) -> None:
    changed = [Revision(site_id=site, number=secrets.randbits(48))]
    Revision.objects.bulk_create(changed, update_conflicts=True, unique_fields=["site"], update_fields=["number"])


def revision(site: str = "") -> str:
    """Of one radar's results, or of all."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT sum(number) FROM maps_revision JOIN network_site ON id = site_id WHERE %s IN ('', code)", [site]
        )
        return f"{cursor.fetchone()[0]}-{int(time.time() // _LONGEST_S)}"
