from typing import Any
from urllib.parse import urlencode

import segno
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_safe

from products.accounts.links import chosen_url
from products.common import audit
from products.common.access import Action, Person, check, restrict
from products.common.roles import FORECASTERS, allow, public
from products.common.web.errors import error_response
from products.network.models import Boundary
from products.reports import gazetteer
from products.reports.observation import FAMILIAR_OBJECTS
from products.reports.views import size_choices
from products.watched import asking, post_log
from products.watched.coverage import newest_radar
from products.watched.developing import developing_near
from products.watched.links import signed_id
from products.watched.models import PlaceKind, PostEntry, Question, WatchedPlace
from products.watched.threats import approaches, moments

_ANSWERS: dict[str, float | None] = {"0": 0, "unknown": None, **{str(mm): mm for mm in FAMILIAR_OBJECTS.values()}}
_MOST_CODES = 300


@public
@csrf_exempt  # the link is the secret, and the browsers inside chat programs may keep no cookie
@never_cache
def question(request: HttpRequest, token: str) -> HttpResponse:
    """Opening it answers nothing, since chat programs open links to show a preview."""
    asked = get_object_or_404(Question.objects.select_related("report"), pk=signed_id(token, "question"))
    expired = asked.expires_at < timezone.now()
    if request.method == "POST" and not expired and request.POST.get("size") in _ANSWERS:
        asking.answer(asked.pk, _ANSWERS[request.POST["size"]])
        return redirect(request.path)
    context = {"question": asked, "expired": expired, "objects": size_choices()}
    return render(request, "watched/question.html", context, status=410 if expired else 200)


def _situation(place: WatchedPlace, exercises: bool, on_duty: bool = False) -> dict[str, Any]:
    """Only a suppression post and a forecaster learn that a storm is developing."""
    weathers, spot = moments(None, exercises), place.spot
    threats = [
        one.record()
        | {"times": one.arrival, "seen": one.threat.storm.time}
        | {"developing": (spot.is_post or on_duty) and one.threat.storm.developing}
        for one in approaches(WatchedPlace.objects.filter(pk=place.pk), weathers)
    ]
    near = [one for weather in weathers for one in developing_near(spot.place, weather)] if spot.is_post else []
    others = [one for one in near if all(one.id != threat["storm"] for threat in threats)]
    situation = {"place": place, "threats": threats, "developing": others, "radar": newest_radar(place, exercises)}
    return situation | {"now": timezone.now(), "on_duty": on_duty}


def _first_storm(situation: dict[str, Any]) -> int | None:
    storms = [*(one["storm"] for one in situation["threats"]), *(one.id for one in situation["developing"])]
    return next((storm for storm in storms if storm), None)  # hail that no radar sees has no storm's number


@public
@csrf_exempt  # as for a question
@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
def own_place(request: HttpRequest, token: str) -> HttpResponse:
    place = get_object_or_404(WatchedPlace, pk=signed_id(token, "place"))
    context, is_post = _situation(place, place.hears_exercises), place.spot.is_post
    if request.method == "POST":
        step, undone = request.POST.get("step", ""), request.POST.get("undo", "")
        if is_post and step in PostEntry.Step.values:
            post_log.tap(place, step, _first_storm(context))
        elif is_post and undone.isdecimal():
            post_log.undo(place, int(undone[:18]))
        else:
            return error_response(request, 400, "invalid", _("This is not an entry of a suppression post's log."))
        return redirect(f"{request.path}#log")
    if is_post:
        context |= {"steps": PostEntry.Step.choices, "tapped": post_log.tapped_entries(place)[:20]}
        context["undo_since"] = context["now"] - post_log.UNDO_WITHIN
    response = render(request, "watched/place.html", context)
    # With its address, since a browser does not load a page anew to reach a part of it.
    response["Refresh"] = f"60; url={request.path}"
    return response


class EntryForm(forms.ModelForm):
    class Meta:
        model = PostEntry
        fields = ["step", "since", "until", "storm", "rounds", "note"]
        widgets = {
            name: forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M") for name in ("since", "until")
        }


@allow(FORECASTERS)
@never_cache
def place_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = Person.of(request)
    place = get_object_or_404(restrict(WatchedPlace.objects.all(), person), pk=pk)
    check(person, Action.CHANGE if request.method == "POST" else Action.READ_PRIVATE, place)
    context = _situation(place, exercises=True, on_duty=True)
    if place.kind != PlaceKind.POST:
        return render(request, "watched/place.html", context)
    if (struck := request.POST.get("strike", "")).isdecimal():
        place.log.filter(pk=struck[:18]).update(struck_out=True)
        audit.record(request.user, place, f"Struck out entry {struck}")
        return redirect(request.path)
    initial = {"since": timezone.localtime(), "storm": _first_storm(context)}
    form = EntryForm(
        request.POST or None, initial=initial, instance=PostEntry(place=place, author_id=request.user.pk or 0)
    )
    if form.is_valid():
        form.save()
        return redirect(request.path)
    entries = place.log.select_related("author").order_by("-since", "-pk")[:200]
    return render(request, "watched/place.html", context | {"form": form, "entries": entries})


@allow(FORECASTERS)
@require_safe
def codes(request: HttpRequest) -> HttpResponse:
    """A sheet of QR codes to print: for a county's towns, or for the watched places in it."""
    county = Boundary.objects.filter(
        level=Boundary.Level.COUNTY, code=request.GET.get("county", "").replace("\0", "")
    ).first()
    if request.GET.get("of") == "watched":
        watched = restrict(WatchedPlace.objects.all(), Person.of(request))
        watched = watched.filter(geometry__intersects=county.geometry) if county else watched
        spots = [
            gazetteer.Spot(one.name, one.latitude, one.longitude, None)
            for one in watched.order_by("name")[: _MOST_CODES + 1]
        ]
    else:
        spots = gazetteer.towns_of(county) if county else []
    base = chosen_url() or request.build_absolute_uri("/").rstrip("/")
    cards = []
    for spot in spots[:_MOST_CODES]:
        query = {"lat": f"{spot.latitude:.4f}", "lon": f"{spot.longitude:.4f}", "place": spot.name}
        url = f"{base}/report/?{urlencode(query | ({'km': str(spot.uncertainty_km)} if spot.uncertainty_km else {}))}"
        cards.append((spot.name, url, mark_safe(segno.make(url, error="m").svg_inline(omitsize=True))))
    context = {"cards": cards, "counties": gazetteer.counties(), "more": len(spots) > _MOST_CODES, "base": base}
    return render(request, "watched/codes.html", context)
