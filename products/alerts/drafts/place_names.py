"""Gives standing drafts their names when boundaries or places are loaded after them."""

from typing import Any

from django.db.models import F, Q
from django.dispatch import receiver

from products.alerts.decisions.composition import completed
from products.alerts.facts.issuers import issuer_of
from products.alerts.facts.weather import now
from products.alerts.lifecycle.history import hold_warnings, statement_of, voice_of
from products.alerts.models import Alert, Mode, Policy, State, Version
from products.alerts.text.wording import words_of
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
        issuer = issuer_of(alert, policy)
        for version in (alert.current, alert.proposal):
            if version and not version.number and version.expires > version.time:
                named = completed(statement_of(version), issuer)
                if (named.counties, named.towns) != (version.counties, version.towns):
                    places = {"counties": named.counties, "towns": named.towns, "signal": named.signal}
                    Version.objects.filter(pk=version.pk).update(**places, **words_of(named, voice_of(alert, issuer)))
                    Alert.objects.filter(pk=alert.pk).update(revision=F("revision") + 1)
