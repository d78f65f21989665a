"""Things to export, made as users make them."""

from django.contrib.gis.geos import MultiPolygon, Point, Polygon
from django.utils import timezone
from rest_framework.test import APIClient

from products.accounts.models import Token, User
from products.network.models import Boundary
from products.reports.models import Report

WEST, EAST = "410100", "410200"  # two counties that meet at 116 °E; the simulated storm is in the western one


def counties():
    for code, name, box in ((WEST, "西县", (114, 34, 116, 37)), (EAST, "东县", (116, 34, 118, 37))):
        shape = MultiPolygon(Polygon.from_bbox(box), srid=4326)
        Boundary.objects.create(code=code, level="county", name=name, geometry=shape, label_point=shape.centroid)


def client(role="exporter", **area):
    made = APIClient()
    made.key = Token.issue(User.named(role, role), role, **area)
    made.credentials(HTTP_AUTHORIZATION=f"Token {made.key}")
    return made


def report(longitude=115.0, **fields):
    usual = {"time": timezone.now(), "diameter_mm": 20, "state": "accepted", "contact": "13800138000"}
    return Report.objects.create(geometry=Point(longitude, 35, srid=4326), **usual | fields)


def square(longitude):
    ring = Polygon.from_bbox((longitude, 36.5, longitude + 0.2, 36.7)).coords[0]
    return {"type": "Polygon", "coordinates": [[list(corner) for corner in ring]]}


def warn(longitude=115.0, **body):
    response = client("forecaster").post(
        "/api/v1/warnings/", {"geometry": square(longitude), "issue": True} | body, "json"
    )
    assert response.status_code == 201, response.content
    return response.json()["id"]


def act(warning, action, **body):
    forecaster, url = client("forecaster"), f"/api/v1/warnings/{warning}/"
    body["revision"] = forecaster.get(url).json()["properties"]["revision"]
    response = forecaster.post(f"{url}{action}/", body, "json")
    assert response.status_code == 200, response.content


def listed(reader, layer, query=""):
    """By id, every page."""
    found, url = {}, f"/api/v1/{layer}/?{query}"
    while url:
        page = reader.get(url).json()
        found |= {row["id"]: row for row in page["features" if "features" in page else "results"]}
        url = page["next"]
    return found


class Follower:
    """A client of the feed that insists on order, and on each change fitting what it has."""

    def __init__(self, reader, query=""):
        self.reader, self.query, self.cursor, self.sequence, self.rows = reader, query, "", 0, {}

    def catch_up(self):
        changes, more = [], True
        while more:
            response = self.reader.get(f"/api/v1/changes/?{self.query}&cursor={self.cursor}")
            assert response.status_code == 200, response.content
            page = response.json()
            for change in page["results"]:
                key = change["layer"], change["id"]
                assert change["sequence"] > self.sequence
                assert (key in self.rows) == (change["action"] != "created"), change
                self.sequence, self.rows[key] = change["sequence"], change["data"]
                if change["action"] == "withdrawn":
                    del self.rows[key]
                changes.append((*key, change["action"]))
            self.cursor, more = page["cursor"], page["next"]
        return changes

    def copy(self, layer):
        return {pk: row for (name, pk), row in self.rows.items() if name == layer}
