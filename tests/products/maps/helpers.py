"""Radars, counties and ways of looking at tiles, for the map's tests."""

import io
import math

import numpy as np
from django.contrib.gis.geos import MultiPolygon, Polygon
from PIL import Image

from products.network.models import Boundary
from radar.model.geometry import xy_to_lonlat
from radar.volume import Site
from tests.volumes import SITE

NEIGHBOUR = Site("Z0002", "Neighbour", 35.0, 116.0, 30.0, "S")


def place(x_km, y_km, site=SITE):
    longitude, latitude = xy_to_lonlat(site, x_km, y_km)
    return float(longitude), float(latitude)


def county(name, west, east, name_en=""):
    box = Polygon.from_bbox((west, 35.0, east, 36.0))
    outline = {"geometry": MultiPolygon(box), "label_point": box.centroid}
    return Boundary.objects.create(code=f"{west}", level="county", name=name, name_en=name_en, **outline)


def rgba(response):
    assert (response.status_code, response["Content-Type"]) == (200, "image/png"), response.content
    return np.asarray(Image.open(io.BytesIO(response.content)).convert("RGBA"))


def tile_at(longitude, latitude, zoom):
    """Fractional XYZ tile numbers."""
    north = math.log(math.tan(math.pi / 4 + math.radians(latitude) / 2))
    return (longitude + 180) / 360 * 2**zoom, (1 - north / math.pi) / 2 * 2**zoom


def tile_path(longitude, latitude, zoom):
    return "/map/tiles/{}/{}/{}.png".format(zoom, *map(int, tile_at(longitude, latitude, zoom)))


def tiles_around(client, longitude, latitude, zoom, **query):
    """Two by two tiles as one image, with the longitude and latitude of each pixel's centre."""
    left, top = (round(number) - 1 for number in tile_at(longitude, latitude, zoom))
    rows = [
        np.hstack([rgba(client.get(f"/map/tiles/{zoom}/{x}/{y}.png", query)) for x in (left, left + 1)])
        for y in (top, top + 1)
    ]
    steps = (np.arange(512) + 0.5) / 256
    latitudes = np.degrees(2 * np.arctan(np.exp(np.pi * (1 - 2 * (top + steps) / 2**zoom))) - np.pi / 2)
    return np.vstack(rows), *np.meshgrid((left + steps) / 2**zoom * 360 - 180, latitudes)
