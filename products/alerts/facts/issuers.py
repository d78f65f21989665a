"""Offices with their settings and their words."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import shapely
from django.db.models import Q

from products.alerts.decisions.settings import DEFAULT_PERIOD_MIN, Issuer, Phrases
from products.alerts.decisions.storms import LEVELS
from products.alerts.facts.localities import counties_in, towns_in
from products.alerts.models import Alert, Policy, Wording
from products.alerts.text.standard_words import STANDARD
from products.common.database.geometry import to_shapely
from products.network.models import Office
from radar.text import Text


def office_name(office: Office | None, policy: Policy) -> Text:
    return Text(office.name or office.name_zh, office.name_zh) if office else Text(policy.office, policy.office_zh)


def has_official_advice(office: Office | None) -> bool:
    """Whether both signals have Chinese advice that someone has entered, for this office or for all."""
    entered = Wording.objects.filter(Q(office=office) | Q(office=None)).exclude(advice_zh="")
    return bool(Policy.load().advice_zh) or set(entered.values_list("level", flat=True)) >= set(LEVELS)


def issuer_of(alert: Alert, policy: Policy) -> Issuer:
    return load_issuers([alert.office], policy, alert.simulated)[0]


def load_issuers(
    offices: Sequence[Office | None], policy: Policy, simulated: bool, unsaved: Wording | None = None
) -> list[Issuer]:
    """None stands for no office. An `unsaved` wording takes the place of the stored one, for a preview."""
    stored = Wording.objects.filter(Q(office__in=filter(None, offices)) | Q(office=None))
    rows = [*stored.exclude(pk=unsaved.pk), unsaved] if unsaved else stored
    wordings = {(row.office_id, row.level): row for row in rows}
    found = []
    for office in offices:
        key, area = (office.pk, to_shapely(office.geometry)) if office else (None, None)
        shapely.prepare(area)
        own = {level: [row for one in (key, None) if (row := wordings.get((one, level)))] for level in LEVELS}
        found.append(
            Issuer(
                key=key,
                name=office_name(office, policy),
                area=area,
                settings=replace(policy.settings, balance=(office and office.balance) or policy.balance),
                phrases={level: _phrases(rows, level, policy) for level, rows in own.items()},
                counties_in=partial(counties_in, office=office),
                towns_in=partial(towns_in, simulated=simulated, office=office),
                gets_drafts=office is None or office.gets_drafts,
                auto_issue=office is not None and office.auto_issue,
            )
        )
    return found


def _phrases(rows: Sequence[Wording], level: str, policy: Policy) -> Phrases:
    """What a row leaves empty comes from the next one, and last from Hailsite's own words."""

    def pick(name: str) -> str:
        return next(filter(None, (getattr(row, name, "") for row in (*rows, policy))), STANDARD[level][name])

    return Phrases(
        period_min=next(filter(None, (row.period_min for row in rows)), DEFAULT_PERIOD_MIN[level]),
        text=Text(pick("text"), pick("text_zh")),
        advice=Text(pick("advice"), pick("advice_zh")),
        lifting=Text(pick("lifting"), pick("lifting_zh")),
        sms_zh=pick("sms_zh"),
    )
