"""Outlines around the demo's radars."""

import logging
from datetime import datetime

import shapely

from products.network.boundaries import store
from products.network.boundaries_cnmaps import cnmaps_divisions
from products.network.models import Boundary
from radar.simulator.demo import DEMO_SITES
from radar.text import InputError

logger = logging.getLogger(__name__)

_REACH_DEG = 1.8


def before_volumes(end: datetime) -> None:
    if Boundary.objects.exists():  # an operator's own stay as they are
        return
    area = shapely.MultiPoint([(site.longitude, site.latitude) for site in DEMO_SITES]).buffer(_REACH_DEG)
    try:
        store(cnmaps_divisions(["河北", "山西", "山东", "河南"], area))
    except InputError as error:
        logger.warning("The demo has no boundaries: %s", error)
