"""The page of an issued actual warning, for anyone who is given its address."""

import re
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from products.alerts.models import Alert, Policy, State, Version
from products.common.language import pick
from products.common.roles import public
from products.maps.models import MapSettings
from products.network.boundaries.ground import COUNTY_ZOOM, ground_in
from products.network.models import Place
from radar.output.scene.scene import Scene
from radar.output.scene.svg import SvgSheet
from radar.output.scene.view import View

_SIZE, _AREA_SIZE = (400, 400), (286, 286)  # of the map, and of the warning's area within it
_BREAK = re.compile(
    r"\n|(?<=[。！])(?![”）])"  # after a Chinese sentence
    r"|(?<=[.!])(?<!\s\d\.)(?<!^\d\.)\s+(?=[A-Z\d])"  # after an English one, which a point's number is not
    r"|(?<=[：；:;])\s*(?=\d[.、]\D)"  # before a numbered point
)


@public
@require_safe
def public_warning(request: HttpRequest, key: UUID) -> HttpResponse:
    if not Policy.load().public_pages:
        raise Http404
    alert = get_object_or_404(Alert.objects.actual().select_related("current"), page_key=key)
    version = alert.current
    assert version
    in_force = alert.state == State.ISSUED and alert.ends > timezone.now()
    towns = Place.objects.filter(kind=Place.Kind.TOWN, code__in=[town["code"] for town in version.towns])
    text, advice = pick(version.text, version.text_zh), pick(version.advice, version.advice_zh)
    context = {
        "alert": alert,
        "in_force": in_force,
        "headline": pick(version.headline, version.headline_zh),
        "paragraphs": paragraphs(text if advice in text else f"{text}\n{advice}"),
        "map": _map(version, towns, in_force),
        "credits_geonames": any(town.from_geonames for town in towns),
        "approval_number": MapSettings.current().approval_number,
    }
    response = render(request, "maps/public_warning.html", context)
    response["Cache-Control"], response["Referrer-Policy"], response["X-Robots-Tag"] = (
        "no-cache",
        "no-referrer",
        "noindex",
    )
    return response


def paragraphs(text: str) -> list[str]:
    """The same words in the same order, in pieces that can be read on a phone."""
    return [part.strip() for part in _BREAK.split(text) if part.strip()]


def _map(version: Version, towns: QuerySet[Place], in_force: bool) -> SafeString:
    """The area among its counties and towns, however large it is."""
    sheet, view = SvgSheet(_SIZE), View.around(version.geometry.extent, _AREA_SIZE)._replace(size=_SIZE)
    scene, ground = Scene(sheet, view), ground_in(view.extent, max(view.zoom, COUNTY_ZOOM), towns=False)
    scene.borders(ground.lines)
    for rings in version.true_parts.coords:
        scene.warning(rings[0], version.signal, state="filled" if in_force else "ended")
    scene.names([name for name in ground.names if name["level"] == "county"] or ground.names, pick("en", "zh"))
    for town in towns.order_by("code"):
        scene.sign(town.point.coords, "past-spot")
        scene.label("town", town.point.coords, "place.town", pick(town.name_en or town.name, town.name), "beside")
    scene.finish()
    return SafeString(sheet.finished(title=_("The area of the warning")))
