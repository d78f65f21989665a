"""Gives standing drafts their names when boundaries or places are loaded after them."""

from typing import Any

from django.db.models import F, Q
from django.dispatch import receiver

from products.alerts.decisions.evidence import now
from products.alerts.lifecycle import composition
from products.alerts.lifecycle.history import hold_warnings
from products.alerts.models import Alert, Mode, Policy, State
from products.network.signals import names_loaded

_MOST = 300  # the newest. An older draft gets its names when it is opened for a change or issued


@receiver(names_loaded)
def name_drafts(**_: Any) -> None:
    policy = Policy.load()
    for mode in (Mode.ARCHIVE, Mode.ACTUAL):  # in the order that drafting takes them
        hold_warnings(mode)
    waiting = Alert.objects.filter(Q(state=State.DRAFT) | Q(proposal__isnull=False))
    alerts = waiting.exclude(mode=Mode.ACTUAL, ends__lte=now()).select_related("current", "proposal", "office", "site")
    for alert in alerts.order_by("-ends")[:_MOST]:
        for version in (alert.current, alert.proposal):
            if version and not version.number and version.expires > version.time:
                before, version.alert = (version.counties, version.towns), alert
                version.text, version.text_zh = (
                    getattr(version, name) * (name in version.by_hand) for name in ("text", "text_zh")
                )
                composition.complete(version, policy)
                if (version.counties, version.towns) != before:
                    version.save()
                    Alert.objects.filter(pk=alert.pk).update(revision=F("revision") + 1)
