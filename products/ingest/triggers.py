"""What makes a stored volume due again: its site being entered, and better isotherm heights."""

from typing import Any

from django.contrib.gis.measure import D
from django.db.models import Q
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from products.ingest.models import Volume
from products.ingest.queueing import requeue
from products.network.environment.soundings import soundings_imported
from products.network.models import HeightEntry, Site, Sounding
from radar.environment import MAX_AGE, MAX_DISTANCE_KM


@receiver(post_save, sender=Site)
def site_entered(instance: Site, **_: Any) -> None:
    waiting = Volume.objects.filter(status=Volume.Status.WAITING, site_code=instance.code)
    requeue(waiting.filter(waits_for__in=(Volume.Wait.SITE, Volume.Wait.POSITION)))


@receiver([post_save, post_delete], sender=HeightEntry)
def heights_entered(instance: HeightEntry, **_: Any) -> None:
    requeue(Volume.objects.filter(site=instance.site_id, time__range=(instance.valid_from, instance.valid_until)))


@receiver(soundings_imported)
def sounding_arrived(soundings: list[Sounding], **_: Any) -> None:
    """Only assumed heights are replaced: results from an earlier sounding stay as the forecaster saw them."""
    for time in {sounding.time for sounding in soundings}:
        near = Sounding.objects.filter(time=time)
        sites = [
            site
            for site in Site.objects.all()
            if near.filter(location__dwithin=(site.geometry, D(km=MAX_DISTANCE_KM))).exists()
        ]
        assumed = Q(scan_data__environment__source="assumed") | Q(status=Volume.Status.PROCESSING)
        assumed &= Q(given_environment__isnull=True)  # as in an imported case, which keeps the heights it came with
        requeue(Volume.objects.filter(assumed, site__in=sites, time__range=(time - MAX_AGE, time + MAX_AGE)))
