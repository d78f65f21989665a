"""A made-up warning, to show an admin what a wording gives."""

from dataclasses import replace
from datetime import timedelta
from typing import cast

import shapely
from django.utils.translation import gettext as _

from products.alerts.decisions.evidence import Grounds
from products.alerts.decisions.reach import Reached
from products.alerts.decisions.statements import Statement
from products.alerts.facts.issuers import load_issuers
from products.alerts.facts.weather import now
from products.alerts.models import Policy, WarningLevel, Wording
from products.alerts.text import wording
from products.alerts.text.sentences import Voice
from products.common.reality import Reality
from radar.model.clock import iso


def previews(row: Wording) -> list[tuple[str, str]]:
    """Pairs of a label and a text."""
    issue, voice = _sample(row)
    words, lifting = (
        wording.words_of(one, voice) for one in (issue, replace(issue, kind="cancel", expires=issue.time))
    )
    return [
        (_("text, in Chinese"), words["text_zh"]),
        (_("text, in English"), words["text"]),
        (_("short message"), f"{words['sms_zh']} ({len(words['sms_zh'])}/{wording.LONGEST_SMS})"),
        (_("text for lifting, in Chinese"), lifting["text_zh"]),
        (_("text for lifting, in English"), lifting["text"]),
    ]


def short_message_fits(row: Wording) -> bool:
    return not row.sms_zh or len(list(wording.short_messages(*_sample(row)))[-1][-1]) <= wording.LONGEST_SMS


def _sample(row: Wording) -> tuple[Statement, Voice]:
    (issuer,), time = load_issuers([row.office], Policy.load(), simulated=False, unsaved=row), now()

    def places(*names: tuple[str, str]) -> list[Reached]:
        return [
            Reached(code="", name=name, name_en=name_en, arrival=iso(time + timedelta(minutes=20 * number)))
            for number, (name, name_en) in enumerate(names)
        ]

    severe = row.level == WarningLevel.SEVERE
    issue = Statement(
        kind="issue",
        time=time,
        expires=time + issuer.period(row.level),
        level=row.level,
        geometry=shapely.Polygon(),
        signal=issuer.settings.signal(row.level),
        size_low_mm=20 if severe else 8,
        size_mm=50 if severe else 20,
        counties=places(("甲县", "County A"), ("乙县", "County B")),
        towns=places(("丙镇", "Town C"), ("丁乡", "Town D")),
        evidence=cast(Grounds, {"level": row.level, "speed_m_s": 12.0, "toward_deg": 90.0, "storms": []}),
    )
    return issue, Voice(issuer, Reality.LIVE, None)
