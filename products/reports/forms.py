from datetime import UTC
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from products.reports.models import Datum, State
from products.reports.table.rows import Assumptions
from radar.model.clock import BEIJING

_ZONES = {"beijing": BEIJING, "utc": UTC}


class QueueForm(forms.Form):
    state = forms.ChoiceField(choices=[*State.choices, ("all", "")], required=False)
    day = forms.DateField(required=False)
    report = forms.IntegerField(required=False)


class ReviewForm(forms.Form):
    report = forms.IntegerField()
    decision = forms.TypedChoiceField(choices=[(State.CONFIRMED, ""), (State.REJECTED, "")], coerce=State)
    seen = forms.ChoiceField(choices=State.choices)
    note = forms.CharField(max_length=500, required=False)


class ImportForm(forms.Form):
    file = forms.FileField(label=_("CSV or Excel file"), allow_empty_file=True)
    zone = forms.ChoiceField(label=_("time zone"), choices=[("beijing", _("Beijing time")), ("utc", "UTC")])
    unit = forms.ChoiceField(
        label=_("unit of sizes"),
        choices=[("", _("automatic")), ("mm", "mm"), ("cm", "cm"), ("in", _("inches"))],
        required=False,
    )
    datum = forms.ChoiceField(label=_("position given in"), choices=Datum.choices)

    def assumptions(self) -> Assumptions:
        given: dict[str, Any] = self.cleaned_data
        return Assumptions(_ZONES[given["zone"]], given["unit"] or None, given["datum"])
