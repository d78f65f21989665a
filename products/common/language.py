"""Bilingual text from the science, in the reader's language."""

from django.utils.translation import get_language

from radar.text import Text


def pick(en: str, zh: str) -> str:
    return zh if (get_language() or "").startswith("zh") else en


def localize(text: Text) -> str:
    return pick(text.en, text.zh)
