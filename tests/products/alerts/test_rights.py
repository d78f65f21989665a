"""Who sees a warning's drafts and who acts on it, among two counties and the prefecture over them."""

import json

import pytest
from django.db.models import Q
from rest_framework.test import APIClient

from products.accounts.models import Token, User
from products.alerts.models import Alert, Opening
from products.network.models import Office
from tests.products.alerts.weather import at, box, county, do, forecaster_of, office


@pytest.mark.parametrize(("who", "sees"), [("west", True), ("city", True), ("east", False)])
def test_the_drafts_of_an_issued_warning_are_for_its_office_and_those_above(live, offices, who, sees):
    live(0, ("hail", -10, 80))
    alert = do("issue")
    live(6, ("severe", -10, 80))
    client, route = forecaster_of(offices[who]), f"/api/v1/warnings/{alert.pk}/"
    kinds = {one["properties"]["kind"] for one in client.get(f"{route}versions/").json()["features"]}
    assert kinds == ({"draft", "issue"} if sees else {"issue"})
    assert {one.kind for one in client.get(f"/warnings/{alert.pk}/").context["versions"]} == kinds
    listed = next(one for one in client.get("/api/v1/warnings/").json()["features"] if one["id"] == alert.pk)
    for shown in (client.get(route).json()["properties"], listed["properties"]):
        assert (shown["proposal"] is not None, shown["update_due"]) == (sees, "upgrade" if sees else None)


@pytest.mark.parametrize("by_page", [False, True])
@pytest.mark.parametrize("who", ["west", "city", "east"])
def test_only_its_own_office_marks_a_draft_as_opened(live, offices, who, by_page):
    live(0, ("hail", -10, 80))
    client, pk = forecaster_of(offices[who]), Alert.objects.get().pk
    client.get(f"/warnings/{pk}/") if by_page else client.post(f"/api/v1/warnings/{pk}/opened/")
    assert Opening.objects.exists() == (who == "west")


@pytest.mark.parametrize("who", ["west", "east", "exporter"])
def test_turning_back_the_time_shows_a_draft_only_to_those_who_could_see_it(live, clock, offices, client_as, who):
    live(0, ("hail", -25, 80))
    clock(8)
    pk = do("issue").pk
    client = forecaster_of(offices[who]) if who in offices else client_as(who, token=True)
    before = {"at": at(4).isoformat()}
    listed = [one["properties"]["kind"] for one in client.get("/api/v1/warnings/", before).json()["features"]]
    assert listed == (["draft"] if who == "west" else [])
    assert client.get(f"/api/v1/warnings/{pk}/", before).status_code == (200 if who == "west" else 404)


@pytest.fixture
def far(db):
    county("610100", "远县", "Yuan", 500, 50, 560, 110)
    return office("远县气象台", "610100")


def post(client, action, **body):
    alert = Alert.objects.earliest("pk")
    return client.post(f"/api/v1/warnings/{alert.pk}/{action}/", {"revision": alert.revision, **body}, format="json")


def client_of(who, request):
    """The author is the one who issues in `do`, and now works far away."""
    own = request.getfixturevalue("far") if who in ("far", "author") else request.getfixturevalue("offices")[who]
    if who != "author":
        return forecaster_of(own)
    User.objects.filter(username="li").update(office=own)
    return APIClient(headers={"Authorization": f"Token {Token.issue(User.named('li'), 'forecaster')}"})


@pytest.mark.parametrize(("who", "may"), [("author", True), ("west", True), ("city", True), ("far", False)])
def test_a_warning_from_before_the_offices_is_open_to_its_author_and_to_those_it_touches(live, request, who, may):
    live(0, ("hail", -25, 80))
    pk = do("issue").pk
    live(6, ("severe", -25, 80))
    client = client_of(who, request)
    shown = client.get(f"/api/v1/warnings/{pk}/").json()["properties"]
    assert (shown["office"], shown["may_act"], shown["proposal"] is not None) == (None, may, may)
    answers = [post(client, "update", use_proposal=True), post(client, "cancel")]
    assert [answer.status_code for answer in answers] == [200 if may else 403] * 2
    assert Alert.objects.values_list("level", "state").get() == (("severe", "cancelled") if may else ("hail", "issued"))


@pytest.mark.parametrize(("who", "status"), [("west", 200), ("east", 404)])
def test_the_draft_of_a_storm_outside_every_office_is_open_to_those_it_touches(live, request, who, status):
    live(0, ("hail", -40, 80))
    live(6, ("hail", -40, 80))
    assert post(client_of(who, request), "issue").status_code == status


def test_a_warning_of_no_office_cannot_be_moved_far_away(live, request):
    live(0, ("hail", -25, 80))
    do("issue")
    client = client_of("west", request)
    refused = post(client, "update", geometry=json.loads(box(-20, 60, 520, 100).geojson))
    assert refused.status_code == 403 and "150 km" in refused.json()["detail"]
    assert post(client, "update", geometry=json.loads(box(-60, 60, 60, 100).geojson)).status_code == 200


@pytest.mark.parametrize(
    ("issuer", "who", "status"),
    [
        *(("west", who, 200) for who in ("author", "west", "city")),
        *(("west", who, 403) for who in ("east", "far")),
        ("city", "west", 200),
    ],
)
def test_a_warning_in_force_can_be_ended_after_its_office_stops_getting_drafts(
    live, offices, request, issuer, who, status
):
    Office.objects.update(gets_drafts=Q(pk=offices[issuer].pk))
    live(0, ("hail", 25, 80))
    assert do("issue", geometry=box(10, 70, 30.5, 90)).geometry.intersects(offices["east"].geometry)
    Office.objects.update(gets_drafts=~Q(pk=offices[issuer].pk))
    assert post(client_of(who, request), "cancel").status_code == status


def test_a_simulated_office_has_no_say_in_a_real_warning(live, offices):
    Office.objects.update(simulated=True)
    live(0, ("hail", -10, 80))
    assert post(forecaster_of(offices["west"]), "issue").status_code == 404
