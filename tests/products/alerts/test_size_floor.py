"""A warning of severe hail never states a size under 20 mm, unless a forecaster has typed it."""

import pytest

from tests.products.alerts.weather import radar

SMALL_STONES = {"profile": ((1.5, 55), (3.0, 58), (4.5, 58), (6.0, 52), (8.0, 46), (10.0, 36))}  # up to 14 mm


@pytest.fixture
def forecaster(client_as):
    return client_as("forecaster")


def only_warning(client):
    (warning,) = client.get("/api/v1/warnings/").json()["features"]
    return {"id": warning["id"], **warning["properties"]}


def draft(live, client, level):
    radar().adopt_thresholds({**radar().overrides(), "size.high_ratio": 0.6})  # the usual range always reaches 20 mm
    for minutes in (0, 6, 12, 18):
        live(minutes, (level, 0, 80, SMALL_STONES))
    return only_warning(client)


def issue(client, warning, **changes):
    body = {"revision": warning["revision"], **changes}
    answer = client.post(f"/api/v1/warnings/{warning['id']}/issue/", body, format="json")
    assert answer.status_code == 200, answer.text
    return only_warning(client)


def test_the_draft_of_a_severe_storm_with_a_low_index_says_20_mm(live, forecaster):
    warning = draft(live, forecaster, "severe")
    assert (warning["level"], warning["size_mm"]) == ("severe", 20)


def test_a_draft_that_a_forecaster_raises_to_severe_says_20_mm(live, forecaster):
    radar().adopt_thresholds({"level.hail": "peak"})
    warning = draft(live, forecaster, "hail")
    assert warning["level"] == "hail" and 0 < warning["size_mm"] < 20
    issued = issue(forecaster, warning, level="severe")
    assert (issued["level"], issued["size_mm"]) == ("severe", 20)


def test_a_typed_size_stays(live, forecaster):
    issued = issue(forecaster, draft(live, forecaster, "severe"), size_mm=12)
    assert (issued["level"], issued["size_mm"]) == ("severe", 12)
