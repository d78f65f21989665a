"""The page of an issued actual warning, for anyone who is given its address."""

import math
from typing import Any
from uuid import UUID

import shapely
from django.contrib.gis.geos import Polygon
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from products.alerts.facts.weather import now
from products.alerts.models import Alert, Policy, State, Version
from products.common.database.geometry import to_shapely
from products.common.language import pick
from products.common.roles import public
from products.common.web.svg import coordinates
from products.maps.models import MapSettings
from products.network.models import Boundary, Place

_SIDE = 400
_MARGIN = 0.2
_LABEL_SIZE = (13, 15)  # of one character


@public
@require_safe
def public_warning(request: HttpRequest, key: UUID) -> HttpResponse:
    if not Policy.load().public_pages:
        raise Http404
    alert = get_object_or_404(Alert.objects.actual().select_related("current"), page_key=key)
    version = alert.current
    assert version
    context = {
        "alert": alert,
        "in_force": alert.state == State.ISSUED and alert.ends > now(),
        "headline": pick(version.headline, version.headline_zh),
        "text": pick(version.text, version.text_zh),
        "advice": "" if version.advice_zh in version.text_zh else pick(version.advice, version.advice_zh),
        "map": _Sketch(version),
        "approval_number": MapSettings.current().approval_number,
    }
    response = render(request, "maps/public_warning.html", context)
    response["Cache-Control"], response["Referrer-Policy"], response["X-Robots-Tag"] = (
        "no-cache",
        "no-referrer",
        "noindex",
    )
    return response


class _Sketch:
    """The polygon among its counties and towns, as a square drawing that needs no script."""

    side = _SIDE

    def __init__(self, version: Version) -> None:
        west, south, east, north = version.geometry.extent
        self._centre = (west + east) / 2, (south + north) / 2
        self._narrowing = math.cos(math.radians(self._centre[1]))
        half_deg = max((east - west) * self._narrowing, north - south) * (0.5 + _MARGIN)
        self._per_deg = _SIDE / 2 / half_deg
        x, y, half_x = *self._centre, half_deg / self._narrowing
        box = Polygon.from_bbox((x - half_x, y - half_deg, x + half_x, y + half_deg))
        counties = list(Boundary.objects.filter(level=Boundary.Level.COUNTY, geometry__bboverlaps=box))
        self.outline = self._path(to_shapely(version.geometry))
        self.borders = "".join(self._path(to_shapely(one.geometry).simplify(0.5 / self._per_deg)) for one in counties)
        self.labels: list[dict[str, Any]] = []
        for county in counties:
            self._label(county, county.label_point, "county")
        towns = Place.objects.filter(kind=Place.Kind.TOWN, code__in=[town["code"] for town in version.towns])
        for town in towns.order_by("code"):
            self._label(town, town.point, "town")
        self.credits_geonames = any(town.from_geonames for town in towns)

    def _at(self, longitude: float, latitude: float) -> tuple[float, float]:
        east, north = (longitude - self._centre[0]) * self._narrowing, latitude - self._centre[1]
        return round(_SIDE / 2 + east * self._per_deg, 1), round(_SIDE / 2 - north * self._per_deg, 1)

    def _path(self, shape: shapely.Geometry) -> str:
        rings = shapely.get_rings(shapely.get_parts(shape))
        return "".join(f"M{coordinates(self._at(*corner) for corner in ring.coords)}Z" for ring in rings)

    def _label(self, row: Boundary | Place, point: Any, kind: str) -> None:
        """Left out where it would cover another, or run off the drawing."""
        text, (x, y) = pick(row.name_en or row.name, row.name), self._at(*point.coords)
        half = len(text) * _LABEL_SIZE[0] / (4 if text.isascii() else 2) + 3
        clear = all(abs(x - one["x"]) > half + one["half"] or abs(y - one["y"]) > _LABEL_SIZE[1] for one in self.labels)
        if clear and half < x < _SIDE - half and _LABEL_SIZE[1] < y < _SIDE:
            self.labels.append({"text": text, "x": x, "y": y, "half": half, "kind": kind})
