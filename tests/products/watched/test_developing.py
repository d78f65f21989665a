"""Who learns that a storm is developing: forecasters and suppression posts, and nobody else."""

import csv
import io
import json

import pytest

from products.exchange.feed import log
from products.exchange.models import Webhook
from products.exchange.webhooks.collecting import collect
from products.storms.models import Storm, StormStep
from products.watched.links import place_path
from tests.products.watched.test_watched import watched

DEVELOPING = ("hail", 0, 80, {"profile": ((1.5, 45), (4.0, 45), (6.5, 52), (7.5, 50))})


def said_to(client):
    """`developing` on every route that gives a storm."""
    pk = Storm.objects.get().pk
    (row,) = csv.DictReader(io.StringIO(client.get("/api/v1/export/storms.csv").getvalue().decode("utf-8-sig")))
    features = [
        client.get(f"/api/v1/storms/{pk}/").json(),
        client.get(f"/ogc/collections/storms/items/{pk}").json(),
        client.get("/api/v1/changes/?layer=storms").json()["results"][-1]["data"],
        *(
            json.loads(client.get(path).getvalue())["features"][0]
            for path in ("/api/v1/storms/", "/api/v1/export/storms.geojson", "/ogc/collections/storms/items")
        ),
    ]
    return {one["properties"]["developing"] for one in features} | {json.loads(row["developing"].lower() or "null")}


@pytest.mark.django_db(transaction=True)
def test_only_forecasters_get_the_key_and_never_from_an_earlier_release(live, client_as):
    webhook = Webhook.objects.create(name="province", url="http://localhost/", layers=["storms"])
    live(0, DEVELOPING)
    for role, told in {"forecaster": True, "observer": None, "admin": True, "exporter": None}.items():
        client = client_as(role, token=True)
        assert said_to(client) == {told}, role
        assert [one["developing"] for one in client.get("/map/page/frame/").json()["storms"]] == [told], role
    log.seal_all()
    collect(webhook.pk)
    assert json.loads(webhook.deliveries.get().body)["results"][0]["data"]["properties"]["developing"] is None
    storm = Storm.objects.get()
    del storm.record["developing"]
    storm.save()
    assert said_to(client_as("forecaster")) == {None}


def page_of(client, place):
    return client.get(place_path(place), headers={"Accept-Language": "en"}).text


def test_a_post_sees_developing_storms_within_30_km_even_with_no_chance(live, client):
    post, far, orchard = watched("近", -20, kind="post"), watched("远", -24, 104, kind="post"), watched("果园", -20)
    live(0, DEVELOPING)
    StormStep.objects.update(may_hail=False)
    assert "90° / 20.0 km" in page_of(client, post)
    assert ["eveloping" in page_of(client, one) for one in (post, far, orchard)] == [True, False, False]
    live(6, "hail")
    assert "eveloping" not in page_of(client, post)


def test_a_places_page_gives_the_chance_and_calls_no_storm_hail_too_soon(live, client, client_as):
    post, orchard = watched("炮点", 16, kind="post"), watched("果园", 16)
    for minutes in (0, 6, 12):
        live(minutes, DEVELOPING)
    threat = client_as("exporter", token=True).get("/api/v1/threats/").json()["results"][0]
    assert threat["level"] == "none"
    for place, label in ((post, ">developing<"), (orchard, ">no hail at present<")):
        page = page_of(client, place)
        assert (label in page, f"<dd>{round(100 * threat['chance'])} %</dd>" in page) == (True, True)
        assert "Developing storms nearby" not in page
