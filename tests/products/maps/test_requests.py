import pytest
from django.contrib.admin.models import LogEntry
from django.core.exceptions import ValidationError

from products.maps.models import MapSettings
from products.network.models import HeightEntry
from tests.volumes import ingest

pytestmark = pytest.mark.usefixtures("tasks_run")
GOOD = {
    **{"site": "Z0001", "time": "2024-06-01T08:00Z", "since": "2024-06-01T07:00Z", "until": "2024-06-01T09:00Z"},
    **{"layer": "dbz", "tilt": 1, "height": 3, "min": 5, "lat": 35, "lon": 115, "hours": 1, "width": 20, "v": "a"},
    **{"bbox": "100,34,101,35", "line": "115,35,115.5,35.5"},
}
ODD = ["", "\0", "nan", "-1e999", "9" * 30, "0001-01-01T00:00+08:00", "9999-12-31T23:59", "1,2,3", "0,90,0,90", "雹'%s"]
ROUTES = ["/map/tiles/3/1/1.png", "/map/swath.png"] + [
    f"/map/page/{name}/" for name in ("changes", "timeline", "frame", "point", "area", "section", "winds")
]
HEIGHTS = {"site": "Z0001", "h0_km": 5.2, "h20_km": 8.4, "valid_from": GOOD["since"], "valid_until": GOOD["until"]}


def test_odd_parameters_get_an_answer_or_a_cause(client_as):
    ingest(storms=[])
    client = client_as("observer")
    for path in ROUTES:
        assert client.get(path, GOOD).status_code == 200, path
        for odd in ODD:
            for names in (["site"], ["time"], ["since", "until"], ["layer"], list(GOOD)[5:]):
                response = client.get(path, GOOD | {"line": "115,35,115,35"} | dict.fromkeys(names, odd))
                assert response.status_code == 200 or response.json()["code"] == "invalid", (path, names, odd)
    assert "only composite, composite_uncleaned, cappi" in client.get(ROUTES[0], {"layer": "rain"}).json()["detail"]
    assert "until:" in client.get("/map/swath.png", GOOD | {"until": "2020-01-01"}).json()["detail"]
    for path in ("/map/tiles/3/8/0.png", "/map/tiles/99/0/0.png", "/map/page/cells/999999/"):
        assert client.get(path).status_code == 404


def test_nothing_opens_without_a_role_that_reads(client, client_as):
    feeder = client_as("feeder")
    for path in ("/", "/map/page/cells/1/", "/map/page/boundaries/0/0/0/", *ROUTES):
        assert client.get(path).status_code in (302, 401)
        assert feeder.get(path).status_code == 403


def test_only_forecasters_correct_and_each_correction_is_logged(client_as):
    volume = ingest()
    cell = volume.cells.first()
    overrules = f"/map/page/cells/{cell.pk}/overrules/"
    observer, forecaster = client_as("observer"), client_as("forecaster")
    assert observer.post(overrules, {"wer": False}, format="json").status_code == 403
    assert observer.post("/map/page/heights/", HEIGHTS, format="json").status_code == 403
    for body in ({"wer": "no"}, {"luck": True}, []):
        assert forecaster.post(overrules, body, format="json").status_code == 400
    for fault, cause in (
        ({"h20_km": 4}, "above the 0 °C height"),
        ({"h0_km": "nan"}, "h0_km"),
        ({"site": "Z\0"}, "site"),
        ({"valid_until": "2024-05-01"}, "must end after"),
        ({"valid_until": "2025-05-01"}, "31 days"),
    ):
        assert cause in forecaster.post("/map/page/heights/", HEIGHTS | fault, format="json").json()["detail"]
    assert not HeightEntry.objects.exists()

    assert forecaster.post(overrules, {"wer": False}, format="json").json() == {"wer": False}
    assert forecaster.post("/map/page/heights/", HEIGHTS, format="json").json() == {"volumes": 1}
    assert forecaster.get("/map/page/frame/").json()["volumes"][0]["h20_km"] == 8.4
    assert [entry.user.username for entry in LogEntry.objects.all()] == ["forecaster"] * 2


def test_other_servers_are_allowed_only_while_a_base_map_names_them(client_as):
    client = client_as("observer")

    def outside():
        return [word.rstrip(";") for word in client.get("/")["Content-Security-Policy"].split() if "//" in word]

    settings = MapSettings.objects.create(tile_address="https://{s}.tiles.example:8443/{z}/{x}/{y}", tianditu_key="k1")
    assert outside() == []
    assert b"k1" not in client.get("/").content.split(b'id="config"')[1]
    for settings.base, origin in (("xyz", "https://*.tiles.example:8443"), ("tianditu", "https://*.tianditu.gov.cn")):
        settings.full_clean()
        settings.save()
        assert outside() == [origin]
    addresses = [tiles["url"] for tiles in client.get("/").context["config"]["baseTiles"]]
    assert all(url.endswith("TILEMATRIX={z}&TILEROW={y}&TILECOL={x}&tk=k1") for url in addresses) and addresses


@pytest.mark.parametrize(
    "address",
    [
        "",
        "tiles.example/{z}/{x}/{y}",
        "http://a;script-src/{z}/{x}/{y}",
        "http://a/{z}/{x}",
        "http://a/{z}/{x}/{y}/{k}",
    ],
)
def test_an_unusable_tile_address_is_refused(address):
    with pytest.raises(ValidationError, match="tile_address"):
        MapSettings(base="xyz", tile_address=address).full_clean()
