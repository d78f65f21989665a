"""Hand-made storms, put through the real linking. They move east at 12 m/s (4.32 km in six minutes)."""

from dataclasses import replace
from datetime import timedelta

from django.contrib.gis.geos import MultiPolygon, Point, Polygon
from rest_framework.test import APIClient

from products.accounts.models import Token, User
from products.alerts.lifecycle.actions import act
from products.alerts.models import Alert
from products.ingest.models import Volume
from products.network.models import Boundary, Office, Place, Site
from products.storms.tracks.results import store
from radar.model.geometry import xy_to_lonlat
from tests.radar import made_cells

START = made_cells.START
ORIGIN = made_cells.scan().site
KM_PER_MIN = 0.72


def at(minutes):
    return START + timedelta(minutes=minutes)


def place(east_km, north_km):
    return Point(*map(float, xy_to_lonlat(ORIGIN, east_km, north_km)), srid=4326)


def box(west_km, south_km, east_km, north_km):
    corners = [(west_km, south_km), (east_km, south_km), (east_km, north_km), (west_km, north_km), (west_km, south_km)]
    return Polygon([place(*corner).coords for corner in corners], srid=4326)


def county(code, name, name_en, *sides_km):
    shape = box(*sides_km)
    return Boundary.objects.create(
        code=code, level="county", name=name, name_en=name_en, geometry=MultiPolygon(shape), label_point=shape.centroid
    )


def radar(code="Z9001", **values):
    longitude = ORIGIN.longitude + (code != "Z9001")
    defaults = {"latitude": ORIGIN.latitude, "longitude": longitude, "altitude_m": 0, "band": "S"}
    return Site.objects.update_or_create(code=code, defaults=defaults | values)[0]


def see(minutes, *storms, site="Z9001", simulated=False, replay=False, **of_scan):
    """Stores a volume, anew if there is one. A storm is a level, or (level, km east, km north) at minute 0."""
    row = radar(site)
    scan = replace(made_cells.scan(minutes), site=row.as_radar(), simulated=simulated, **of_scan)
    placed = [(storm, 0, 80) if isinstance(storm, str) else storm for storm in storms]
    cells = [(level, east_km + KM_PER_MIN * minutes, *rest) for level, east_km, *rest in placed]
    found = {"site": row, "time": scan.time, "simulated": simulated}
    volume = Volume.objects.get_or_create(**found, defaults={"size_bytes": 0, "replay": replay, "status": "done"})[0]
    volume.site_code = site
    volume.save()
    store(volume, made_cells.volume_of(scan, cells), row.thresholds())
    return volume


def do(kind, alert=None, **changes):
    """A forecaster acts on the warning as it now is."""
    alert = Alert.objects.get(**({"pk": alert.pk} if alert else {}))
    return act(alert, kind, alert.revision, User.named("li", "forecaster"), changes)


def office(name_zh, *codes, **fields):
    return Office.objects.create(name_zh=name_zh, admin_code=",".join(codes), **fields)


def town(name, east_km, north_km, **fields):
    point = place(east_km, north_km)
    return Place.objects.create(kind="town", code=f"{name}{east_km}", name=name, point=point, geometry=point, **fields)


def forecaster_of(own):
    user = User.objects.create(username=f"of-{own.pk}", role="forecaster", office=own)
    return APIClient(headers={"Authorization": f"Token {Token.issue(user, 'forecaster')}"})
