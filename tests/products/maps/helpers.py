"""Radars, counties and ways of looking at tiles, for the map's tests."""

import io
import math
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from django.contrib.gis.geos import MultiPolygon, Polygon
from PIL import Image
from playwright.sync_api import expect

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


COLOUR_UNDER = """([x, y]) => {
  for (const canvas of document.querySelectorAll(".leaflet-radar-pane canvas")) {
    const { left, top, right, bottom, width } = canvas.getBoundingClientRect();
    if (x < left || x >= right || y < top || y >= bottom) continue;
    const scale = canvas.width / width;
    return [...canvas.getContext("2d").getImageData((x - left) * scale, (y - top) * scale, 1, 1).data];
  }
}"""


def view(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def shows(page, clock):
    expect(page.locator("#heading time")).to_have_text(clock)
    expect(page.locator("#map")).to_have_attribute("aria-busy", "false")


def centre(page, selector):
    """Measured in one step, since the symbols are drawn anew with each frame."""
    page.wait_for_selector(selector, state="attached")
    script = "s => { const b = document.querySelector(s).getBoundingClientRect(); return [b.x + b.width / 2, b.y + b.height / 2] }"  # noqa: E501
    return page.evaluate(script, selector)
