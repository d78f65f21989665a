import re
import unicodedata
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib.gis.geos import MultiPoint, Polygon
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.alerts.models import Policy
from products.cases import contents
from products.cases.models import Case, area_of, widened
from products.cases.reruns import comparison, settings
from products.common.language import localize
from products.common.reality import LIVE_AGE
from products.network.forms import ThresholdFields
from products.network.models import Boundary
from products.reports.models import RADAR_RANGE_KM
from radar.model.thresholds import Value
from radar.text import InputError
from radar.thresholds import DECLARED, JUDGING_NAMES, validate

_MOST_TAGS = 20
_LEAST_SIDE_DEG = 0.01
_USUAL_GROUPS = ("hda", "cappi_area", "vil_density", "level")


def _time_input() -> forms.Widget:
    return forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")


class CaseForm(forms.ModelForm):
    area = forms.CharField(
        label=pgettext_lazy("case", "Area"),
        required=False,
        max_length=200,
        help_text=_(
            "The name or code of a province, prefecture or county; or west, south, east, north in degrees. "
            "Leave it empty for the whole range of the radars chosen."
        ),
    )
    tags = forms.CharField(label=_("Tags"), required=False, help_text=_("Separate them with commas."))

    class Meta:
        model = Case
        fields = ["name", "since", "until", "area", "sites", "tags", "notes"]
        widgets = {
            "since": _time_input(),
            "until": _time_input(),
            "sites": forms.CheckboxSelectMultiple(attrs={"class": "choices"}),
            "notes": forms.Textarea({"rows": 7}),
        }
        labels = {"since": _("From (Beijing time)"), "until": _("To (Beijing time)")}
        help_texts = {"sites": _("Choose none for every radar that reaches the area.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        self.initial["tags"] = ", ".join(self.instance.tags)
        if self.instance.pk:
            self.initial["area"] = ", ".join(f"{degrees:.10g}" for degrees in self.instance.geometry.extent)

    def clean_tags(self) -> list[str]:
        words = (" ".join(word.split()) for word in re.split("[,，、;；]", self.cleaned_data["tags"]))
        tags = list(dict.fromkeys(filter(None, words)))
        if len(tags) > _MOST_TAGS:
            raise forms.ValidationError(_("Give at most %(most)d tags.") % {"most": _MOST_TAGS})
        return tags

    def clean_area(self) -> Polygon | None:
        text = unicodedata.normalize("NFKC", self.cleaned_data["area"])
        if len(words := text.replace(",", " ").split()) == 4 and re.fullmatch(r"[-+0-9., ]+", text):
            return _box(words)
        return _division(text) if text else None

    def clean(self) -> None:
        super().clean()
        if "area" not in self.cleaned_data or "sites" not in self.cleaned_data:
            return
        if area := self.cleaned_data["area"]:
            self.instance.geometry = area
        elif sites := self.cleaned_data["sites"]:
            self.instance.geometry = widened(MultiPoint([site.geometry for site in sites]).extent, RADAR_RANGE_KM)
        else:
            self.add_error("area", _("Give an area, or choose a radar."))
        for name in {"since", "until"} & set(self.cleaned_data):  # the form does not show seconds
            if (old := self.initial.get(name)) and old.replace(second=0, microsecond=0) == self.cleaned_data[name]:
                self.cleaned_data[name] = old

    def save(self, commit: bool = True) -> Case:
        """A case is of simulated data if that is all the radar data that it has."""
        old = Case.objects.filter(pk=self.instance.pk).first()
        old_query = old and contents.query(old)
        case = super().save()
        if contents.query(case) != old_query:
            case.issued_score = None
            was_simulated = case.simulated
            for case.simulated in (False, True, was_simulated):
                if contents.volumes(case).exists():
                    break
        case.state = Case.State.KEPT
        case.save()
        return case


def _box(words: list[str]) -> Polygon:
    try:
        west, south, east, north = box = tuple(map(float, words))
        inside = west >= -180 and east <= 180 and south >= -90 and north <= 90
        if inside and min(east - west, north - south) >= _LEAST_SIDE_DEG:
            return area_of(box)
    except ValueError:
        pass
    raise forms.ValidationError(_("Give west, south, east and north in that order, such as 114, 37, 116, 38.5."))


def _division(text: str) -> Polygon:
    boundaries = Boundary.objects.order_by("code")
    exact = boundaries.filter(Q(code=text) | Q(name=text) | Q(name_en__iexact=text))
    found = list(exact[:8]) or list(boundaries.filter(name__startswith=text)[:8])
    if not found:
        raise forms.ValidationError(_("No division has this name or code, and it is not four numbers."))
    if len({boundary.code for boundary in found}) > 1:
        names = ", ".join(map(str, found))
        raise forms.ValidationError(_("Give the code of one of these: %(names)s.") % {"names": names})
    return widened(found[0].geometry.extent, 5)


class SearchForm(forms.Form):
    search = forms.CharField(required=False, max_length=200)
    tag = forms.CharField(required=False, max_length=40)
    since = forms.DateField(required=False)
    until = forms.DateField(required=False)
    state = forms.ChoiceField(required=False, choices=Case.State.choices)


class RerunForm(ThresholdFields):
    name = forms.CharField(required=False, max_length=200)
    delay_min = forms.IntegerField(
        label=_("Delay of each volume (min)"),
        required=False,
        min_value=0,
        max_value=LIVE_AGE // timedelta(minutes=1),
        widget=forms.NumberInput({"placeholder": comparison.USUAL_DELAY_MIN}),
        help_text=_("From its start to its arrival, in both rehearsals."),
    )

    def __init__(self, case: Case, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._policy = Policy.load()
        self._settings = settings.form_fields(self._policy)
        self.fields.update(self._settings)
        self._used = comparison.used_values(case)
        for name, used in self._used.items():
            item, field = DECLARED[name], self.fields[name]
            field.widget.attrs["placeholder"] = " / ".join(used)
            if isinstance(field, forms.ChoiceField):
                field.choices = [("", f"({' / '.join(used)})"), *list(field.choices)[1:]]  # type: ignore[arg-type]
            elif isinstance(item.default, str) and len(used) == 1:  # a rule is easier to edit than to type anew
                self.initial.setdefault(name, used[0])
            span = "{:g}…{:g} ".format(*item.limits) if item.limits else ""
            field.help_text = f"{span}{item.unit}"

    def clean(self) -> None:
        self.overrides: dict[str, Value] = {}
        for name in DECLARED:
            try:
                if (word := self.cleaned_data.get(name)) and [word] != self._used[name]:
                    self.overrides |= validate({name: unicodedata.normalize("NFKC", word)})
            except InputError as error:
                self.add_error(name, localize(error.text))
        if self.cleaned_data.get("delay_min") is None:
            self.cleaned_data["delay_min"] = comparison.USUAL_DELAY_MIN
        self.warning_settings = settings.changed(self._policy, self.cleaned_data)

    @property
    def title(self) -> str:
        changed = self.warning_settings | self.overrides
        if (delay_min := self.cleaned_data["delay_min"]) != comparison.USUAL_DELAY_MIN:
            changed["delay_min"] = delay_min
        changes = ", ".join(f"{name} = {comparison.word(value)}" for name, value in changed.items())
        return self.cleaned_data["name"] or changes[:200]

    def sections(self) -> list[dict[str, Any]]:
        usual = [name for name in DECLARED if name.split(".")[0] in _USUAL_GROUPS and name in JUDGING_NAMES]
        others = [name for name in DECLARED if name not in usual]
        titled = {
            _("The usual thresholds"): usual,
            _("Tracking and the other methods"): [name for name in others if name in JUDGING_NAMES],
            _("Measuring (reads every radar file again)"): [name for name in others if name not in JUDGING_NAMES],
        }
        of_warnings = [self[name] for name in (*self._settings, "delay_min")]
        return [{"title": _("Warning settings"), "fields": of_warnings, "open": True}] + [
            {
                "title": title,
                "fields": [self[name] for name in names],
                "open": names is usual
                or any(self[name].value() not in (None, "", *self._used[name]) for name in names),
            }
            for title, names in titled.items()
        ]
