"""Checks a template for a signal's words: plain text with named fields in braces. Released migrations import it."""

import re
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.deconstruct import deconstructible
from django.utils.translation import gettext_lazy as _

from products.alerts.text.wording import FIELD

FIELDS = {
    "office": _("the office's name"),
    "time": _("the date and time of issue"),
    "action": _("issues, updates, extends, upgrades, downgrades or lifts"),
    "signal": _("the signal's name, with its colour"),
    "period": _("how long it is valid"),
    "area": _("every county at the signal's level"),
    "our_area": _("the same, with 我县, 我区 or 我市 for the office's own area"),
    "others": _("sentences on the counties at the lower level, and on those where the threat is easing"),
    "added": _("what comes with the hail, and the forecaster's own sentence"),
    "reason": _("why it is lifted"),
    "fallen": _("a sentence on where hail has been seen, if anywhere"),
    "storm": _("a sentence on what radar shows, if anything"),
    "towns": _("a sentence with the towns in the path, if any"),
    "likeness": _("a sentence on the size of the hail, if it is known"),
    "size": _("the same, with millimetres"),
    "stones": _("a few words on the size, such as 核桃大小的"),
    "advice": _("the advice"),
}
_BRACE = re.compile("[{}｛｝]")


@deconstructible
@dataclass
class TemplateValidator:
    required: tuple[str, ...] = ()

    def __call__(self, template: str) -> None:
        names = {name.strip() for name in FIELD.findall(template)}
        if _BRACE.search(FIELD.sub("", template)):
            raise ValidationError(_("A brace is not closed, or is full-width. Write a field like this: {area}."))
        if unknown := names - FIELDS.keys():
            message = _("There is no field {%(name)s}. The fields are: %(fields)s.")
            raise ValidationError(message, params={"name": min(unknown), "fields": ", ".join(FIELDS)})
        if missing := set(self.required) - {name.removeprefix("our_") for name in names}:
            raise ValidationError(_("The text must have the field {%(name)s}."), params={"name": min(missing)})
