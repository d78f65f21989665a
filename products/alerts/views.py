from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.alerts.decisions.statements import OPEN
from products.alerts.models import Alert, Colour, Mode, State, WarningLevel
from products.alerts.openings import note_opened
from products.common.access import Action, Person, may, restrict
from products.common.roles import READERS, allow
from radar.model.clock import iso

_PAGE = 50


def _choice(label: Any, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", pgettext_lazy("warnings", "all")), *choices], required=False)


class SearchForm(forms.Form):
    state = _choice(pgettext_lazy("warning", "state"), State.choices)
    level = _choice(_("level"), WarningLevel.choices)
    mode = _choice(pgettext_lazy("warning", "mode"), Mode.choices)
    day = forms.DateField(
        label=pgettext_lazy("warnings", "day"), required=False, widget=forms.DateInput({"type": "date"})
    )
    place = forms.CharField(label=_("county or radar"), required=False, max_length=16)

    def narrow(self, alerts: QuerySet) -> QuerySet:
        if not self.is_valid():
            return alerts.none()
        given = {name: value for name, value in self.cleaned_data.items() if value}
        if place := given.pop("place", None):
            alerts = (
                alerts.filter(current__area_zh__icontains=place)
                | alerts.filter(current__area__icontains=place)
                | alerts.filter(site_codes__contains=[place.upper()])
            )
        if day := given.pop("day", None):
            alerts = alerts.filter(time__date=day)
        return alerts.filter(**given)


def _visible(request: HttpRequest) -> QuerySet:
    return restrict(Alert.objects.all(), Person.of(request)).select_related("site", "current__author", "office")


@allow(READERS)
def warning_list(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    page = Paginator(form.narrow(_visible(request)).order_by("-time", "-pk"), _PAGE).get_page(request.GET.get("page"))
    return render(request, "alerts/list.html", {"form": form, "page": page})


@allow(READERS)
def warning_detail(request: HttpRequest, pk: str) -> HttpResponse:
    alert = get_object_or_404(_visible(request), pk=pk)
    person = Person.of(request)
    note_opened(person, alert)
    sees_drafts = may(person, Action.READ_PRIVATE, alert)
    versions = alert.versions.select_related("author").order_by("-time", "-pk")
    shown = versions if sees_drafts else versions.published()
    has_calls = sees_drafts and versions.published().filter(signal=Colour.RED).exists()
    context = {"alert": alert, "versions": shown, "map_link": _map_link(alert), "has_calls": has_calls}
    return render(request, "alerts/detail.html", context)


def _map_link(alert: Alert) -> str:
    place: dict[str, object] = {"warning": alert.pk}
    if alert.site:
        place["site"] = alert.site.code
    if alert.current and (alert.mode != Mode.ACTUAL or alert.state not in OPEN):
        place["time"] = iso(alert.current.time)
    return f"/?{urlencode(place)}"
