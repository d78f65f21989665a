"""The site form of the admin pages, with a field for every declared threshold."""

from typing import Any

from django import forms
from django.utils.functional import lazy
from django.utils.translation import gettext as _

from products.common.language import localize
from products.network.models import Site
from radar.model.thresholds import Threshold, Value
from radar.text import InputError
from radar.thresholds import DECLARED, check_order, thresholds_for, validate


def _word(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, int | float) else value


def _field(item: Threshold) -> forms.Field:
    common: dict[str, Any] = {"label": lazy(localize, str)(item.label), "required": False}
    if choices := ("true", "false") if isinstance(item.default, bool) else item.choices:
        return forms.ChoiceField(choices=[(word, word or "—") for word in ("", *choices)], **common)
    return forms.CharField(widget=forms.TextInput({"size": 100 if isinstance(item.default, str) else 10}), **common)


ThresholdFields = type("ThresholdFields", (forms.Form,), {name: _field(item) for name, item in DECLARED.items()})


class SiteForm(ThresholdFields, forms.ModelForm):  # type: ignore[valid-type,misc]
    class Meta:
        model = Site
        fields = ["code", "name", "latitude", "longitude", "altitude_m", "band", "auto_issue"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update({name: _word(value) for name, value in self.instance.overrides().items()})
        defaults = thresholds_for(self.instance.band or None).values
        for name, item in DECLARED.items():
            span = "{:g}…{:g}".format(*item.limits) if item.limits else ""
            default = _("default %(value)s") % {"value": f"{_word(defaults[name])} {item.unit}"}
            self.fields[name].help_text = " · ".join(filter(None, (name, default, span)))

    def clean(self) -> None:
        super().clean()
        self.overrides: dict[str, Value] = {}
        for name in DECLARED:
            if word := self.cleaned_data.get(name):
                try:
                    self.overrides |= validate({name: word})
                except InputError as error:
                    self.add_error(name, localize(error.text))
        try:
            check_order({**thresholds_for(None).values, **self.overrides})
        except InputError as error:
            self.add_error(None, localize(error.text))
