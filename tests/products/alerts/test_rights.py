"""Who sees a warning's drafts and who acts on it, among two counties and the prefecture over them."""

import pytest

from products.alerts.models import Alert, Opening
from tests.products.alerts.weather import do, forecaster_of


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
