import base64

import pytest
import shapely
from django.utils import timezone
from rest_framework.test import APIClient

from products.exchange.layers import VECTOR_LAYERS
from tests.products.exchange.rows import EAST, client, counties, report
from tests.volumes import START

pytestmark = pytest.mark.django_db


def follow(reader, page, rel):
    (link,) = (link for link in page["links"] if link["rel"] == rel)
    response = reader.get(link["href"], HTTP_ACCEPT=link["type"])
    assert (response.status_code, response["Content-Type"]) == (200, link["type"])
    return response


def test_links_lead_from_the_landing_page_to_every_feature_and_keep_the_filters(filled):
    landing = filled.get(f"/ogc/?admin_code={EAST}&exercises=true").json()
    assert [uri.rpartition("/")[2] for uri in follow(filled, landing, "conformance").json()["conformsTo"]] == [
        "core",
        "geojson",
        "schemas",
    ]
    assert b"/ogc/collections/{name}/items" in follow(filled, landing, "service-desc").content
    counts = {}
    for collection in follow(filled, landing, "data").json()["collections"]:
        assert follow(filled, collection, "self").json() == collection
        features = follow(filled, collection, "items").json()["features"]
        counts[collection["id"]] = len(features)
        for feature in features:
            assert not any(isinstance(value, dict | list) for value in feature["properties"].values())
            single = filled.get(f"/ogc/collections/{collection['id']}/items/{feature['id']}?exercises=true").json()
            assert follow(filled, single, "self").json()["properties"] == feature["properties"]
    assert counts == dict.fromkeys(VECTOR_LAYERS, 0) | dict.fromkeys(("messages", "warnings", "reports", "cases"), 1)
    severe = filled.get("/ogc/collections/cells/items?level=severe").json()["features"]
    assert {feature["properties"]["methods_hda"] for feature in severe} == {"yes"}
    assert filled.get("/ogc/collections/warnings/items?level=none&exercises=true").json()["features"] == []


def test_bbox_datetime_and_limit_follow_the_standard():
    counties()
    reader = client()
    for longitude, time in ((115, START), (117, START.replace(hour=9)), (-179.5, timezone.now())):
        report(longitude, time=time)
    for query, longitudes in {
        "bbox=114,34,116,36": [115],
        "bbox=114,34,0,116,36,9": [115],
        "bbox=116,34,-179,36": [-179.5, 117],
        "datetime=2024-06-01T09:00:00Z": [117],
        "datetime=../2024-06-01T16:30:00%2B08:00": [115],
        "datetime=2024-06-01T08:30:00Z/": [-179.5, 117],
        "last_min=5": [-179.5],
        "limit=99999&f=json&level=severe": [-179.5, 117, 115],
    }.items():
        features = reader.get(f"/ogc/collections/reports/items?{query}").json()["features"]
        assert [feature["geometry"]["coordinates"][0] for feature in features] == longitudes, query
    for query in ("bbox=1,2,3", "bbox=nan,0,1,1", "datetime=today", "limit=0", "colour=red", "cursor=x"):
        response = reader.get(f"/ogc/collections/reports/items?{query}")
        assert (response.status_code, list(response.json()["fields"])) == (400, [query.split("=")[0]])
    assert "cells, tracks" in reader.get("/ogc/collections/volumes").json()["detail"]


def test_gis_programs_are_asked_for_a_password_and_may_give_the_token_as_one_but_only_to_read():
    def basic(password):
        return {"HTTP_AUTHORIZATION": "Basic " + base64.b64encode(f"名字:{password}".encode()).decode()}

    key = client("admin").key
    for path in ("/ogc/collections", "/map/tiles/0/0/0.png"):
        for headers in ({}, basic("wrong"), {"HTTP_AUTHORIZATION": "Basic é"}):
            response = APIClient().get(path, **headers)
            assert (response.status_code, response["WWW-Authenticate"][:5]) == (401, "Basic")
        assert APIClient().get(path, **basic(key)).status_code == 200
        assert APIClient().get(path, HTTP_AUTHORIZATION=f"Bearer {key}").status_code == 200
    assert APIClient().post("/api/v1/warnings/", **basic(key)).status_code == 401
    # The map, whose login has run out, gets no password box.
    assert APIClient().get("/map/tiles/0/0/0.png", HTTP_REFERER="http://testserver/")["WWW-Authenticate"] == "Token"


def test_the_address_works_without_its_slash_and_each_collection_publishes_its_fields(filled):
    assert filled.get("/ogc").json() == filled.get("/ogc/").json()
    for collection in filled.get("/ogc/collections?exercises=true").json()["collections"]:
        fields = follow(filled, collection, "http://www.opengis.net/def/rel/ogc/1.0/schema").json()["properties"]
        for feature in follow(filled, collection, "items").json()["features"]:
            shape = feature["geometry"]
            assert [*feature["properties"], "geometry"] == list(fields)
            assert fields["geometry"]["format"] == f"geometry-{shape['type'].lower()}"
            assert shape["type"] != "Polygon" or shapely.LinearRing(shape["coordinates"][0]).is_ccw, collection["id"]


def test_an_empty_atom_feed_is_dated_now():
    assert f"<updated>{timezone.localdate():%Y}" in client().get("/api/v1/messages.atom").text
