"""Templates for a signal's words: plain text with named fields in braces, and nothing else."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.deconstruct import deconstructible
from django.utils.translation import gettext_lazy as _

FIELDS = {
    "office": _("the office's name"),
    "time": _("the date and time of issue"),
    "action": _("issues, updates, upgrades or lifts"),
    "signal": _("the signal's name, with its colour"),
    "period": _("how long it is valid"),
    "area": _("every county in the polygon"),
    "storm": _("a sentence on what radar shows, if anything"),
    "towns": _("a sentence with the towns in the path, if any"),
    "size": _("a sentence on the size of the hail, if it is known"),
    "advice": _("the advice"),
}
_FIELD = re.compile(r"\{([^{}]*)\}")
_BRACE = re.compile("[{}｛｝]")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def fill(template: str, values: Mapping[str, str]) -> str:
    """In one pass, so that a brace in a place's name stays text."""
    filled = _FIELD.sub(lambda found: values.get(found[1].strip(), ""), template)
    return re.sub(" {2,}", " ", _CONTROL.sub("", filled)).strip()


@deconstructible
@dataclass
class TemplateValidator:
    required: tuple[str, ...] = ()

    def __call__(self, template: str) -> None:
        names = {name.strip() for name in _FIELD.findall(template)}
        if _BRACE.search(_FIELD.sub("", template)):
            raise ValidationError(_("A brace is not closed, or is full-width. Write a field like this: {area}."))
        if unknown := names - FIELDS.keys():
            message = _("There is no field {%(name)s}. The fields are: %(fields)s.")
            raise ValidationError(message, params={"name": min(unknown), "fields": ", ".join(FIELDS)})
        if missing := set(self.required) - names:
            raise ValidationError(_("The text must have the field {%(name)s}."), params={"name": min(missing)})
