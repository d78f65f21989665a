"""Makes a message of each published version, in the transaction that publishes it."""

from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.gis.geos import GEOSGeometry
from django.dispatch import receiver

from products.alerts.facts.issuers import office_name
from products.alerts.models import Policy, Version, WarningLevel
from products.alerts.signals import published
from products.common.reality import Reality
from products.exchange.messages import national
from products.exchange.models import Message


@receiver(published)
def record(version: Version, **_: Any) -> None:
    reach: GEOSGeometry = version.geometry
    level, office = version.level, office_name(version.alert.office, Policy.load())
    if last := Message.objects.filter(version__alert=version.alert_id).order_by("version__number").last():
        reach, level = last.reach.union(reach), max(last.highest_level, level, key=WarningLevel.values.index)
    message = Message.objects.create(
        version=version,
        time=version.time,
        exercise=version.alert.reality != Reality.LIVE,
        reach=reach,
        highest_level=level,
        sender=settings.CAP_SENDER,
        office=office.en,
        office_zh=office.zh,
    )
    # Given now, so that a restored copy cannot give it to another message of the same second.
    with suppress(national.NoSenderCode):
        national.identifier_of(message)
