import msgspec
import shapely
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from products.alerts.decisions.shapes import circle
from products.common.access import Person
from products.common.language import localize
from products.common.roles import FORECASTERS, allow
from products.duty.board import board_of
from products.duty.sight import sight_of
from products.duty.waiting import acknowledge, waiting_for
from products.maps.views.briefings import small_picture
from radar.judge.methods import METHODS
from radar.storms.views import Location

_MARGIN_KM = 25  # around an office's area, so that the picture shows what is coming


@allow(FORECASTERS)
@require_safe
@never_cache
def desk(request: HttpRequest) -> HttpResponse:
    methods = {name: localize(method.label) for name, method in METHODS.items()}  # for the editor's evidence
    return render(request, "duty/desk.html", board_of(Person.of(request)) | {"methods": methods})


@allow(FORECASTERS)
@require_safe
@never_cache
def board(request: HttpRequest) -> HttpResponse:
    """The part of the desk that its script keeps current."""
    return render(request, "duty/board.html", board_of(Person.of(request)))


@allow(FORECASTERS)
@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
def alarms(request: HttpRequest) -> HttpResponse:
    """What nobody of the office has acknowledged. A POST acknowledges first: it names each key with its facts."""
    person = Person.of(request)
    if request.method == "POST":
        try:
            acknowledge(person, msgspec.json.decode(request.body, type=dict[str, list[str]]))
        except (msgspec.DecodeError, UnicodeError):
            detail = _("Send a JSON object that gives a list of facts for each alarm.")
            return JsonResponse({"code": "invalid", "detail": detail}, status=400)
    found = [
        {"key": one.key, "words": one.words, "severe": one.severe, "exercise": one.exercise, "facts": sorted(one.facts)}
        for one in waiting_for(person)
        if not one.acknowledged
    ]
    return JsonResponse({"alarms": found})


@allow(FORECASTERS)
@require_safe
@never_cache
def area_picture(request: HttpRequest) -> HttpResponse:
    person = Person.of(request)
    sight = sight_of(person)
    if not (sight.good and sight.newest):
        raise Http404
    if sight.area is None:
        return small_picture(_("All radars"), sight.reach.bounds, sight.newest, sight.simulated)
    west, south, east, north = sight.area.bounds
    corners = [circle(Location(*corner), _MARGIN_KM) for corner in ((west, south), (east, north))]
    border = tuple(tuple(part.exterior.coords) for part in shapely.get_parts(sight.area))
    extent = shapely.union_all(corners).bounds
    return small_picture(str(person.office), extent, sight.newest, sight.simulated, border=border)
