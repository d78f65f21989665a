"""Every route with every role. The table is written out here, so that opening a route is always a decision."""

import re

import pytest
from django.urls import get_resolver
from rest_framework.test import APIClient

from products.accounts.models import Token, User
from products.operations import health

ADMINS = {"admin"}
FORECASTERS = ADMINS | {"forecaster"}
FEEDERS = FORECASTERS | {"feeder"}
READERS = FORECASTERS | {"observer", "exporter"}
USERS = READERS | FEEDERS
EVERYONE = USERS | {"anonymous"}

LAYERS = ("sites", "storms", "cells", "tracks", "cores", "spikes", "warnings", "messages", "reports", "cases")
# Who may open each route. A star is a part of the address that varies.
ROUTES = [
    (EVERYONE, "/healthz /report/ /report/outlines/ /report/places/ /q/*/ /p/*/ /login/ /language/ /messages.js /w/*/"),
    (EVERYONE, "/ogc/collections/*/schema.xsd"),
    (USERS, "/logout/ /password/ /api/v1/schema/ /api/v1/docs/ /ogc/api /api/v1/volumes/ /api/v1/volumes/*/"),
    (READERS, " ".join(f"/api/v1/{name}/ /api/v1/{name}/*/ /api/v1/export/{name}.*" for name in LAYERS)),
    (
        READERS,
        """
        / /map/tiles/*/*/**.png /map/picture.png /map/loop.gif /map/page/terrain/*/*/*.png
        /map/swath.png /map/page/changes/ /map/page/timeline/ /map/page/frame/
        /map/page/boundaries/*/*/*/ /map/page/point/ /map/page/area/ /map/page/section/ /map/page/winds/
        /map/page/cells/*/ /map/page/storms/*/ /warnings/ /warnings/*/ /cases/ /cases/*/ /cases/*/reruns/*/
        /verification/ /verification/behind/ /verification/results/*/
        /api/v1/verification/ /api/v1/verification/results/ /api/v1/verification/results/*/
        /api/v1/warnings/preview/ /api/v1/warnings/*/versions/ /api/v1/warnings/*/edit/ /api/v1/warnings/*/issue/
        /api/v1/warnings/*/dismiss/ /api/v1/warnings/*/update/ /api/v1/warnings/*/cancel/ /api/v1/warnings/*/opened/
        /api/v1/threats/ /api/v1/watched/ /api/v1/watched/*/
        /api/v1/changes/ /api/v1/messages.atom /api/v1/messages/*/cap.xml /api/v1/messages/*/national.xml
        /api/v1/export/grids/*.* /ogc /ogc/
        /ogc/collections/*/schema /ogc/conformance /ogc/collections /ogc/collections/*
        /ogc/collections/*/items /ogc/collections/*/items/*
        """,
    ),
    ({"admin"}, "/status/release/ /start/ /start/boundaries/"),
    (FEEDERS, "/upload/ /api/v1/imports/*/"),
    (FORECASTERS | {"exporter"}, "/metrics"),
    (
        FORECASTERS,
        """
        /warnings/*/calls/ /watched/*/ /watched/codes/
        /status/ /map/page/heights/ /map/page/cells/*/overrules/ /reports/ /reports/import/ /reports/*/photo/
        /cases/new/ /cases/import/ /cases/*/edit/ /cases/*/export/ /cases/*/*/ /cases/*/reruns/new/
        /cases/*/reruns/*/delete/ /verification/results/ /verification/calibration/ /verification/calibration/*/
        """,
    ),
]
OPEN_TO = {route: roles for roles, routes in ROUTES for route in routes.split()}
# Who may post under these parts of the API. Elsewhere in it only an admin gets as far as "method not allowed".
WRITERS = {
    "/api/v1/volumes/": FEEDERS,
    "/api/v1/imports/": FEEDERS,
    "/api/v1/reports/": FEEDERS | {"observer", "anonymous"},
    "/api/v1/warnings/": FORECASTERS,
    "/api/v1/watched/": FORECASTERS,
    "/api/v1/verification/results/": FORECASTERS,
}
VARYING = re.compile(r"\(\?P<\w+>([^()]*)\)\??|<[\w:]+>")


def walk(patterns=None, prefix="/"):
    """(route, an address that it matches, its view)"""
    for item in get_resolver().url_patterns if patterns is None else patterns:
        text = prefix + str(item.pattern).strip("^$").replace("\\.", ".")
        if hasattr(item, "url_patterns"):
            yield from walk(item.url_patterns, text)
        else:
            yield VARYING.sub("*", text), VARYING.sub(example, text), item.callback


def example(found):
    return found[1].split("|")[0] if found[1] and found[1][0] not in "[." else "1"


def is_let_in(response):
    to_login = response.status_code == 302 and "/login/?next=" in response.url
    return not (to_login or response.status_code in (401, 403))


@pytest.fixture(autouse=True)
def no_waiting_for_a_worker(monkeypatch):
    for part in ("worker", "scheduler", "chores", "delivery"):
        monkeypatch.setitem(health.CHECKS, part, lambda: True)


def test_the_table_has_every_route_and_no_other():
    assert {route for route, _, _ in walk() if not route.startswith("/admin/")} == set(OPEN_TO)


@pytest.mark.parametrize(("role", "token"), [("anonymous", False), *((r, t) for r in sorted(USERS) for t in (0, 1))])
def test_a_role_gets_into_its_routes_alone(client_as, role, token):
    client, wrong = APIClient() if role == "anonymous" else client_as(role, token), []
    for route, address, view in sorted(walk(), key=lambda item: item[0] == "/logout/"):
        if route.startswith("/admin/") and (role == "admin" or (token and role != "forecaster")):
            continue  # hundreds of routes behind one guard; an admin's way in has a test of its own
        readers = writers = ADMINS if route.startswith("/admin/") else OPEN_TO[route]
        if hasattr(view, "cls"):
            writers = next((roles for start, roles in WRITERS.items() if route.startswith(start)), ADMINS)
        elif token and readers != EVERYONE:
            writers = set()  # pages change things only for a person who has logged in
        for method, roles in (("get", readers), ("post", writers)):
            response = getattr(client, method)(address)
            if response.status_code >= 500 or is_let_in(response) != (role in roles):
                wrong.append((method, address, response.status_code))
    assert wrong == []


def test_an_admin_can_open_every_list_and_form_of_the_admin_pages(client_as):
    client = client_as("admin")
    lists = [route for route, _, view in walk() if view.__name__ == "changelist_view"]
    assert len(lists) > 15
    assert {client.get(route, follow=True).status_code for route in ["/admin/", *lists]} == {200}
    assert {client.get(route + "add/").status_code for route in lists} == {200, 403}


def test_a_token_with_an_area_gets_only_what_can_be_cut_to_it(db):
    key = Token(user=User.named("city", "admin"), role="admin", admin_code="3717").save_with_new_key()
    client = APIClient(headers={"Authorization": f"Token {key}"})
    opened = {route for route, address, _ in walk() if is_let_in(client.get(address))}
    public = {route for route, roles in OPEN_TO.items() if roles == EVERYONE}
    assert "/api/v1/cells/" in opened
    assert {route for route in opened - public if not route.startswith(("/api/v1/", "/ogc"))} == set()
    assert not {route for route in opened if "verification" in route}


def test_every_answer_carries_the_content_security_policy(client_as):
    client = client_as("admin")
    for address in ("/", "/report/", "/admin/", "/api/v1/cells/", "/api/v1/docs/", "/absent"):
        policy = client.get(address)["Content-Security-Policy"]
        assert "default-src 'self'" in policy
        assert "unsafe" not in "".join(part for part in policy.split(";") if "style-src" not in part)
