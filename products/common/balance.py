"""How early an office or a watched place wants to be warned. `alerts.decisions.settings.CHANCES` has the numbers."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from radar.text import InputError

COLUMN_NAMES = ("预警倾向", "倾向", "平衡")  # in a table of offices or of watched places


class Balance(models.TextChoices):
    MISS_NOTHING = "miss_nothing", _("miss nothing")
    BALANCED = "balanced", _("balanced")
    ONLY_LIKELY = "only_likely", _("only when likely")


def own_balance() -> models.CharField:
    return models.CharField(
        _("balance"),
        max_length=12,
        choices=Balance,
        blank=True,
        help_text=_("Missing less means more false alarms. Empty for that of the warning settings."),
    )


_WORDS: dict[str, str] = {
    **{word: one.value for one in Balance for word in (one.value, one.value.replace("_", " "))},
    "only when likely": Balance.ONLY_LIKELY,
    "尽量不漏报": Balance.MISS_NOTHING,
    "均衡": Balance.BALANCED,
    "仅在很可能时": Balance.ONLY_LIKELY,
}


def parse_balance(text: str) -> str:
    if found := _WORDS.get(" ".join(text.casefold().split())):
        return found
    raise InputError(
        f"{text!r} is not one of {', '.join(Balance.values)}", f"{text!r} 应为“尽量不漏报”“均衡”或“仅在很可能时”"
    )
