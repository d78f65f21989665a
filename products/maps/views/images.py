"""The routes that answer with an image."""

from datetime import datetime

from django import forms
from django.http import Http404, HttpResponse

from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.pictures import picture
from products.maps.drawing.raster import Box, Raster, reaching
from products.maps.views.queries import BoxField, LayerQuery, TimeField, parameter, route, version

_DEEPEST_ZOOM = 20
_LONGEST_SIDE = 4000


class TileQuery(LayerQuery):
    v: str = parameter(forms.CharField(required=False))
    coverage: bool = parameter(forms.BooleanField(required=False))


class SwathQuery(LayerQuery):
    since: datetime = parameter(TimeField())
    until: datetime = parameter(TimeField())
    bbox: Box = parameter(BoxField())
    width: int | None = parameter(forms.IntegerField(required=False, min_value=1, max_value=_LONGEST_SIDE))
    mercator: bool = parameter(forms.BooleanField(required=False))

    @property
    def choice(self) -> LayerChoice:
        return self.choice_of("swath")


def tile_box(z: str, x: str, y: str) -> Box:
    if int(z) > _DEEPEST_ZOOM or max(int(x), int(y)) >= 2 ** int(z):
        raise Http404
    return Box.of_tile(int(z), int(x), int(y))


@route(TileQuery)
def tile(query: TileQuery, z: str, x: str, y: str, double: str | None = None) -> HttpResponse:
    size, volumes, choice = 512 if double else 256, query.volumes, query.choice
    raster = Raster(tile_box(z, x, y), size, size, mercator=True)
    image = picture(reaching(volumes, raster.box), choice, raster, query.min, query.coverage)
    response = HttpResponse(image, content_type="image/png")
    if query.v == version(volumes, choice.prospect):
        response["Cache-Control"] = "private, max-age=86400, immutable"
    return response


@route(SwathQuery)
def swath(query: SwathQuery) -> HttpResponse:
    """Plate carrée: a pixel is as many degrees high as wide, unless that would make the image too tall.

    With `mercator` the image has the same size, and its rows are equal steps of Web Mercator.
    """
    box, width = query.bbox, query.width or 800
    height = min(max(round(width * (box.north - box.south) / (box.east - box.west)), 1), _LONGEST_SIDE)
    raster = Raster(box, width, height, query.mercator)
    image = picture(reaching(query.volumes, box), query.choice, raster, query.min, False)
    return HttpResponse(image, content_type="image/png")
