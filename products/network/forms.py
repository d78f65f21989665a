"""The forms of the admin pages for sites, places and offices."""

from typing import Any

from django import forms
from django.contrib.admin.widgets import FilteredSelectMultiple
from django.utils.functional import lazy
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from products.common.areas import split_codes
from products.common.language import localize
from products.network.boundaries.files import Options
from products.network.imports import Upload
from products.network.models import Boundary, Place, Site
from products.network.places.files import file_places
from radar.judge.policies import POLICY, POLICY_LABELS
from radar.model.datums import DATUMS
from radar.model.thresholds import Threshold, Value
from radar.text import InputError
from radar.thresholds import DECLARED, check_order, thresholds_for, validate


def _word(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, int | float) else value


def _field(item: Threshold) -> forms.Field:
    common: dict[str, Any] = {"label": lazy(localize, str)(item.label), "required": False}
    if item.name == POLICY:
        labelled = [(name, lazy(localize, str)(label)) for name, label in POLICY_LABELS.items()]
        return forms.ChoiceField(choices=[("", "—"), *labelled], **common)
    if choices := ("true", "false") if isinstance(item.default, bool) else item.choices:
        return forms.ChoiceField(choices=[(word, word or "—") for word in ("", *choices)], **common)
    return forms.CharField(widget=forms.TextInput({"size": 100 if isinstance(item.default, str) else 10}), **common)


ThresholdFields = type("ThresholdFields", (forms.Form,), {name: _field(item) for name, item in DECLARED.items()})


class SiteForm(ThresholdFields, forms.ModelForm):  # type: ignore[valid-type,misc]
    class Meta:
        model = Site
        fields = [
            "code",
            "name",
            "latitude",
            "longitude",
            "altitude_m",
            "overrules_files",
            "band",
            "live",
            "auto_issue",
        ]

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


class PlacesForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("A table with name, latitude and longitude; or GeoJSON, a GeoPackage or a zipped Shapefile."),
    )
    kind = forms.ChoiceField(
        label=_("It holds"), choices=[("", _("as the file says")), *Place.Kind.choices], required=False
    )
    datum = forms.ChoiceField(label=_("Datum"), choices=[(datum, datum.upper()) for datum in DATUMS], initial="wgs84")
    replace = forms.BooleanField(label=_("Remove the other stored places of the same kind"), required=False)

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        with Upload(given["file"]).on_disk() as path:
            try:
                self.places, self.account = file_places(path, Options(datum=given["datum"]), given["kind"] or None)
            except InputError as error:
                raise forms.ValidationError(localize(error.text)) from None


class DivisionsInput(FilteredSelectMultiple):
    def render(self, *args: Any, **options: Any) -> SafeString:
        """Django's script puts the lists first in their parent, which would be before the label."""
        return format_html('<div class="divisions">{}</div>', super().render(*args, **options))


class DivisionsField(forms.Field):
    """Administrative codes, which are chosen by the names of the loaded boundaries."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=DivisionsInput(_("divisions"), is_stacked=False), **options)

    def prepare_value(self, value: Any) -> tuple[str, ...]:
        return split_codes(value if isinstance(value, str) else ",".join(value or ()))

    def to_python(self, value: Any) -> str:
        return ",".join(self.prepare_value(value))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.prepare_value(initial) != self.prepare_value(data)


def _full_names() -> dict[str, str]:
    """Many counties share a name, so each stands after its province and prefecture: 河北省 邢台市 宁晋县."""
    names = dict(Boundary.objects.order_by("code").values_list("code", "name"))

    def above(code: str) -> list[str]:
        parents = (code[:2] + "0000", code[:4] + "00") if code.isdecimal() and len(code) == 6 else ()
        return [names[parent] for parent in dict.fromkeys(parents) if parent != code and parent in names]

    return {code: " ".join([*above(code), name, code]) for code, name in names.items()}


class OfficeForm(forms.ModelForm):
    admin_code = DivisionsField(label=_("Area"), help_text=_("Type a name to find it. Load the boundaries first."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = {code: code for code in split_codes(self.instance.admin_code)}  # also if their boundaries are gone
        self.fields["admin_code"].widget.choices = list((own | _full_names()).items())
