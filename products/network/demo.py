"""Outlines around the demo's radars, and two simulated offices with their simulated towns."""

import logging
from datetime import datetime
from itertools import cycle, product

import numpy as np
import shapely

from products.network.boundaries.cnmaps import cnmaps_divisions
from products.network.boundaries.store import store, to_geos
from products.network.models import Boundary, Office, Place
from products.network.places.files import Named
from products.network.places.store import store_places
from radar.model.geometry import xy_to_lonlat
from radar.simulator.demo import DEMO_SITES
from radar.simulator.demo_weather import PULSE_STORM, SUPERCELL
from radar.text import InputError

logger = logging.getLogger(__name__)

_REACH_DEG = 1.8
_OFFICES = (("Simulated South Office", "模拟南区气象台"), ("Simulated North Office", "模拟北区气象台"))


def before_volumes(end: datetime) -> None:
    if not Boundary.objects.exists():  # an operator's own stay as they are
        _load_boundaries()
    if not Office.objects.filter(simulated=True).exists():
        for (name, name_zh), storm in zip(_OFFICES, (SUPERCELL, PULSE_STORM), strict=True):
            _add_office(name, name_zh, _location(storm.x_km, storm.y_km))
        store_places(_towns(), simulated=True)


def _add_office(name: str, name_zh: str, place: shapely.Point) -> None:
    """It has the prefecture under a storm, or else a box around it."""
    office = Office(name=name, name_zh=name_zh, simulated=True)
    if prefecture := Boundary.objects.filter(
        level=Boundary.Level.PREFECTURE, geometry__contains=to_geos(place)
    ).first():
        office.admin_code = prefecture.code
    else:
        office.geometry = to_geos(
            shapely.MultiPolygon([shapely.box(place.x - 0.3, place.y - 0.3, place.x + 1.2, place.y + 0.3)])
        )
    office.save()


def _towns() -> list[Named]:
    """A loose grid under the two hailstorms. The names are the ten heavenly stems and twelve earthly branches."""
    rng = np.random.default_rng(0)
    corners = [*product(range(-45, 50, 18), (-48, -64, -80)), *product((30, 48, 66), (12, 30))]
    names = (stem + branch for stem, branch in zip(cycle("甲乙丙丁戊己庚辛壬癸"), cycle("子丑寅卯辰巳午未申酉戌亥")))
    return [
        Named(
            Place.Kind.TOWN,
            f"simulated-{number}",
            f"{name}镇",
            _location(*(corner + rng.uniform(-4, 4, 2))),
            f"Town {number}",
        )
        for number, (corner, name) in enumerate(zip(corners, names, strict=False), 1)
    ]


def _location(x_km: float, y_km: float) -> shapely.Point:
    return shapely.Point(*map(float, xy_to_lonlat(DEMO_SITES[0], x_km, y_km)))


def _load_boundaries() -> None:
    area = shapely.MultiPoint([(site.longitude, site.latitude) for site in DEMO_SITES]).buffer(_REACH_DEG)
    try:
        store(cnmaps_divisions(["河北", "山西", "山东", "河南"], area))
    except InputError as error:
        logger.warning("The demo has no boundaries: %s", error)
