"""The radar picture on a suppression post's own page, which needs no login."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from products.alerts.decisions.shapes import circle
from products.common.roles import public
from products.maps.views.briefings import small_picture
from products.watched.coverage import newest_radar
from products.watched.links import signed_id
from products.watched.models import PlaceKind, WatchedPlace

_SHOWN_KM = 40  # about an hour of a storm's way
_LEFT_OUT = frozenset({"reports"})  # a stranger's report must not leave the office before it is reviewed


@public
@require_safe
@never_cache
def post_picture(request: HttpRequest, token: str) -> HttpResponse:
    """It takes no parameters, so the link shows this post's present weather and nothing else."""
    post = get_object_or_404(WatchedPlace, pk=signed_id(token, "place"), kind=PlaceKind.POST)
    radar = newest_radar(post, post.hears_exercises)
    if not (radar and radar.newest and radar.current):
        raise Http404
    place = post.spot.place
    return small_picture(
        post.name, circle(place, _SHOWN_KM).bounds, radar.newest, radar.site.simulated, spot=place, off=_LEFT_OUT
    )
