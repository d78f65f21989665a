"""The parameters of the map's routes, and the one way in which those routes answer."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import wraps
from typing import Any

import msgspec
from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from products.common.access import Person, Refused
from products.common.language import localize
from products.common.roles import ANONYMOUS, FORECASTERS, READERS, View, allow
from products.ingest.models import Volume
from products.maps import selection
from products.maps.caching import remember
from products.maps.drawing.chances import Prospect
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.planes import archive_names
from products.maps.drawing.raster import Box
from products.maps.revisions import revision
from radar.text import InputError

LONGEST_PERIOD = timedelta(days=31)
_PALETTES = ("usual", "colour_blind")


class TimeField(forms.DateTimeField):
    def to_python(self, value: Any) -> datetime | None:
        with timezone.override(UTC):
            time = super().to_python(value)
        if time and not 1970 <= time.year < 2200:
            raise forms.ValidationError(self.error_messages["invalid"])
        return time


class PlacesField(forms.CharField):
    """Two places, as longitude,latitude,longitude,latitude."""

    def clean(self, value: Any) -> Any:
        if not (text := super().clean(value)):
            return None
        try:
            numbers = tuple(float(part) for part in text.split(","))
            if all(abs(number) <= limit for number, limit in zip(numbers, (180, 90, 180, 90), strict=True)):
                return numbers
        except ValueError:
            pass
        raise forms.ValidationError(_("Give four numbers: longitude,latitude,longitude,latitude."))


class BoxField(PlacesField):
    def clean(self, value: Any) -> Box | None:
        box = (numbers := super().clean(value)) and Box(*numbers)
        if box and not (box.east - box.west > 1e-6 and box.north - box.south > 1e-6):
            raise forms.ValidationError(_("Give four numbers: west,south,east,north."))
        return box


class MotionField(forms.CharField):
    def clean(self, value: Any) -> tuple[float, float] | None:
        if not (text := super().clean(value)):
            return None
        with suppress(ValueError):
            east_m_s, north_m_s = map(float, text.split(","))
            if abs(east_m_s) <= 100 and abs(north_m_s) <= 100:
                return east_m_s, north_m_s
        raise forms.ValidationError(_("Give two speeds in m/s: east,north."))


def parameter(field: forms.Field) -> Any:
    """Declares a field of a `Query`, whose attribute of that name then holds the cleaned value."""
    return field


class Query(forms.Form):
    person = Person(ANONYMOUS, None)  # whoever asks
    site: str = parameter(forms.CharField(required=False, max_length=16))
    time: datetime | None = parameter(TimeField(required=False))
    since: datetime | None = parameter(TimeField(required=False))
    until: datetime | None = parameter(TimeField(required=False))
    simulated: bool = parameter(forms.BooleanField(required=False))

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and not timedelta(0) <= until - since <= LONGEST_PERIOD:
            self.add_error("until", _("A period ends after it starts, and lasts at most 31 days."))

    def __getattr__(self, name: str) -> Any:
        if name in self.base_fields:
            return self.cleaned_data[name]
        raise AttributeError(name)

    @property
    def volumes(self) -> list[Volume]:
        return volumes_shown(revision(self.site), self.site, self.time, self.simulated)


class LayerQuery(Query):
    layer: str = parameter(forms.CharField(required=False, max_length=50))
    tilt: float | None = parameter(forms.FloatField(required=False, min_value=-2, max_value=90))
    height: float | None = parameter(forms.FloatField(required=False, min_value=0, max_value=25))
    min: float | None = parameter(forms.FloatField(required=False, min_value=-1000, max_value=10000))
    motion: tuple[float, float] | None = parameter(MotionField(required=False))
    lead: int | None = parameter(forms.IntegerField(required=False))
    palette: str = parameter(forms.ChoiceField(choices=[(name, name) for name in _PALETTES], required=False))

    def choice_of(self, name: str, tilt_deg: float | None = None) -> LayerChoice:
        """Any layer, as the other parameters ask for it."""
        choice = LayerChoice.of(name, self.tilt if tilt_deg is None else tilt_deg, self.height, self.motion, self.lead)
        return choice.for_colour_blind() if self.palette == "colour_blind" else choice

    @property
    def choice(self) -> LayerChoice:
        choice = self.choice_of(self.layer or "composite")
        return choice.over(super().volumes) if choice.layer.forecasts else choice

    @property
    def volumes(self) -> list[Volume]:
        if not self.choice.layer.accumulates:
            return super().volumes
        return _volumes_accumulated(revision(self.site), self.site, self.since, self.until or self.time, self.simulated)


def _weight(volumes: list[Volume]) -> int:
    return 15_000 * len(volumes)


@remember(48, _weight)
def volumes_shown(_revision: str, site: str, time: datetime | None, simulated: bool) -> list[Volume]:
    return selection.volumes_at(time, site, simulated)


@remember(48, _weight)
def _volumes_accumulated(
    _revision: str, site: str, since: datetime | None, until: datetime | None, simulated: bool
) -> list[Volume]:
    return selection.volumes_accumulated(since, until, site, simulated)


def version(volumes: list[Volume], prospect: Prospect | None = None) -> str:
    """Names these volumes as now measured, with any storms. An image asked for by its version never changes."""
    return hashlib.blake2s(msgspec.json.encode((archive_names(volumes), prospect)), digest_size=6).hexdigest()


def checked(form: forms.BaseForm) -> Any:
    if not form.is_valid():
        causes = (
            ("" if name == "__all__" else f"{name}: ") + " ".join(map(str, errors))
            for name, errors in form.errors.items()
        )
        detail = " ".join(causes)
        raise InputError(detail, detail)
    return form


def json_body(request: HttpRequest, kind: Any) -> Any:
    try:
        return msgspec.json.decode(request.body, type=kind)
    except (msgspec.MsgspecError, UnicodeDecodeError) as error:
        raise InputError(f"the request is not the JSON expected: {error}", f"请求的 JSON 不符合要求：{error}") from None


def _query(form: type[Query], request: HttpRequest) -> Query:
    query: Query = checked(form(request.GET))
    query.person = Person.of(request)
    return query


def route(form: type[Query] | None = None, method: str = "GET") -> Callable[[Callable[..., Any]], View]:
    """The function takes the checked `form`, or else the request. It returns a response, JSON bytes or JSON values.

    Everyone who may read results may GET; forecasters may POST.
    """

    def decorate(function: Callable[..., Any]) -> View:
        @wraps(function)
        def view(request: HttpRequest, **path: Any) -> HttpResponse:
            try:
                answer = function(_query(form, request) if form else request, **path)
            except InputError as error:
                return JsonResponse({"code": "invalid", "detail": localize(error.text)}, status=400)
            except Refused as error:
                return JsonResponse({"code": "permission_denied", "detail": str(error)}, status=403)
            if not isinstance(answer, HttpResponse):
                body = answer if isinstance(answer, bytes) else msgspec.json.encode(answer)
                answer = HttpResponse(body, content_type="application/json")
            answer.setdefault("Cache-Control", "private, no-cache")
            return answer

        if method == "GET":
            return allow(READERS)(require_http_methods(["GET", "HEAD"])(view))
        return allow(FORECASTERS)(require_http_methods([method])(view))

    return decorate
