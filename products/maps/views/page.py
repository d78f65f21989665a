"""The map page, and what its scripts need to know."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from csp.decorators import csp_update
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from products.common.access import Action, Person, restrict
from products.common.language import localize
from products.common.roles import ADMINS, FEEDERS, FORECASTERS, READERS, allow, role_of
from products.maps.drawing.choice import USUAL_LEAD_MIN
from products.maps.drawing.terrain import FIRST_TERRAIN_ZOOM
from products.maps.models import MapSettings, OwnLayer, origin_of
from products.maps.views import boundaries
from products.network.models import Place, Site, TerrainTile
from products.reports.models import State
from products.watched.models import PlaceKind, WatchedPlace
from radar.judge.checklist import CHECKLIST_LABELS, STORM_TYPE_LABELS
from radar.judge.level import LEVEL_LABELS
from radar.judge.methods import METHODS
from radar.judge.methods.shanghai_index import SHANGHAI_TERMS
from radar.judge.stage import STAGE_LABELS
from radar.judge.verdict import ANSWER_LABELS
from radar.output.layers import COMPARED, LAYERS, Layer
from radar.output.style import for_scripts
from radar.storms.chance import LEADS_MIN
from radar.text import Text

# Named in the page, so that the browser fetches them all at once instead of import by import.
_SCRIPTS = sorted(f"maps/{path.name}" for path in Path(__file__).parents[1].glob("static/maps/*.js"))
_TIANDITU = (
    "https://t{{s}}.tianditu.gov.cn/{name}_w/wmts?SERVICE=WMTS&REQUEST=GetTile&VERSION=1.0.0&LAYER={name}"
    "&STYLE=default&TILEMATRIXSET=w&FORMAT=tiles&TILEMATRIX={{z}}&TILEROW={{y}}&TILECOL={{x}}&tk={key}"
)


@allow(READERS)
def workstation(request: HttpRequest) -> HttpResponseBase:
    settings, role = MapSettings.current(), role_of(request)
    tiles, origin = _base_tiles(settings)
    own_layers = list(OwnLayer.objects.all())
    origins = list(filter(None, [origin, *(origin_of(layer.address) for layer in own_layers)]))
    credit = settings.attribution or (_("Tianditu") if settings.base == MapSettings.Base.TIANDITU else "")
    office = None if role in ADMINS else getattr(request.user, "office", None)
    person = Person.of(request)
    own_radars = restrict(Site.objects.all(), person, Action.CHANGE).values_list("code", flat=True)
    config = {
        "canEdit": role in FORECASTERS,
        "ownRadars": None if person.unlimited else list(own_radars),
        "officeBox": office.geometry.extent if office else None,
        "canUpload": role in FEEDERS,
        "baseTiles": tiles,
        "ownLayers": [layer.for_scripts() for layer in own_layers],
        "credits": [text for text in (credit if tiles else "", name_credit(), settings.approval_number) if text],
        "boundaries": boundaries.edition(),
        "isAdmin": role in ADMINS,
        "terrainZoom": FIRST_TERRAIN_ZOOM if TerrainTile.objects.exists() else None,
        "compared": COMPARED,
        "leadsMin": LEADS_MIN,
        "usualLeadMin": USUAL_LEAD_MIN,
        "style": for_scripts("dark"),
        "layers": {name: _layer(layer) for name, layer in LAYERS.items()},
        "methods": _labels({name: method.label for name, method in METHODS.items()}),
        "levels": _labels(LEVEL_LABELS),
        "answers": _labels(ANSWER_LABELS),
        "checklist": _labels(CHECKLIST_LABELS),
        "stormTypes": _labels(STORM_TYPE_LABELS),
        "stages": _labels(STAGE_LABELS),
        "shanghaiTerms": _labels(SHANGHAI_TERMS),
        "hasWatched": restrict(WatchedPlace.objects.all(), person).exists(),
        "placeKinds": {kind.value: str(kind.label) for kind in PlaceKind},
        "reportStates": {state.value: str(state.label) for state in State},
    }

    def page(request: HttpRequest) -> HttpResponse:
        return render(request, "maps/map.html", {"config": config, "scripts": ["common/required.js", *_SCRIPTS]})

    return csp_update({"img-src": origins})(page)(request) if origins else page(request)


def name_credit() -> str:
    return _("Place names © GeoNames, CC BY 4.0") if Place.objects.filter(from_geonames=True).exists() else ""


def _labels(labels: Mapping[Any, Text]) -> dict[str, str]:
    return {name: localize(text) for name, text in labels.items()}


def _layer(layer: Layer) -> dict[str, Any]:
    return {
        "label": localize(layer.label),
        "unit": layer.palette.unit,
        "bounds": layer.palette.bounds,
        "colours": layer.palette.colours,
        "colourBlind": layer.palette.for_colour_blind().colours,
        "classes": [localize(name) for name in layer.palette.classes] or None,
        "height": layer.height,
        "moment": layer.field if layer.height == "tilt" else None,
        "accumulates": layer.accumulates,
        "forecasts": layer.forecasts,
        "signed": layer.signed,
        "bands": layer.bands,
        "caution": layer.caution and localize(layer.caution),
    }


def _base_tiles(settings: MapSettings) -> tuple[list[dict[str, str]], str]:
    """The layers for Leaflet, and the origin that the page may then load images from."""
    if settings.base == MapSettings.Base.TIANDITU:
        addresses = [_TIANDITU.format(name=name, key=settings.tianditu_key) for name in ("vec", "cva")]
        return [{"url": url, "subdomains": "01234567"} for url in addresses], "https://*.tianditu.gov.cn"
    if settings.base == MapSettings.Base.XYZ and (origin := origin_of(settings.tile_address)):
        return [{"url": settings.tile_address, "subdomains": "abc"}], origin
    return [], ""
