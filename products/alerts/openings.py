"""Noting that a warning has been looked at, so that nobody else is called to it."""

from django.utils import timezone

from products.alerts.models import Alert, Opening
from products.common.access import Action, Person, may


def note_opened(person: Person, alert: Alert) -> None:
    if may(person, Action.CHANGE, alert):
        opening = Opening(alert=alert, time=timezone.now())
        Opening.objects.bulk_create([opening], update_conflicts=True, unique_fields=["alert"], update_fields=["time"])
