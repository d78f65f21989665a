"""A made-up warning, to show an admin what a wording gives."""

from datetime import timedelta

from django.utils.translation import gettext as _

from products.alerts.decisions.evidence import now
from products.alerts.models import Alert, Mode, Policy, Version, VersionKind, WarningLevel, Wording
from products.alerts.text import wording
from radar.model.clock import iso


def previews(row: Wording) -> list[tuple[str, str]]:
    """Pairs of a label and a text."""
    version, phrases = _sample(row)
    text, short = wording.text(version, phrases), wording.short_message(version, phrases)
    version.kind, version.expires = VersionKind.CANCEL, version.time
    lifting = wording.lifting(version, phrases)
    return [
        (_("text, in Chinese"), text.zh),
        (_("text, in English"), text.en),
        (_("short message"), f"{short} ({len(short)}/{wording.LONGEST_SMS})"),
        (_("text for lifting, in Chinese"), lifting.zh),
        (_("text for lifting, in English"), lifting.en),
    ]


def short_message_fits(row: Wording) -> bool:
    return not row.sms_zh or min(map(len, wording.short_messages(*_sample(row)))) <= wording.LONGEST_SMS


def _sample(row: Wording) -> tuple[Version, wording.Phrases]:
    policy, time = Policy.load(), now()
    phrases = wording.phrases_for(row.office, row.level, policy, first=[row])

    def places(*names: tuple[str, str]) -> list[dict[str, str]]:
        return [
            {"name": name, "name_en": name_en, "arrival": iso(time + timedelta(minutes=20 * number))}
            for number, (name, name_en) in enumerate(names)
        ]

    severe = row.level == WarningLevel.SEVERE
    version = Version(
        alert=Alert(mode=Mode.ACTUAL, office=row.office),
        kind=VersionKind.ISSUE,
        time=time,
        expires=time + timedelta(minutes=phrases.period_min),
        level=row.level,
        signal=policy.signal(row.level),
        size_low_mm=20 if severe else 8,
        size_mm=50 if severe else 20,
        counties=places(("甲县", "County A"), ("乙县", "County B")),
        towns=places(("丙镇", "Town C"), ("丁乡", "Town D")),
        evidence={"speed_m_s": 12.0, "toward_deg": 90.0, "storms": []},
    )
    return version, phrases
