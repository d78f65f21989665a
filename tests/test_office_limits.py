"""The edges of what an office may do: its radars, the land between offices, and what uploads carry."""

import io
import json
import zipfile

import pytest
from django.contrib.gis.geos import GEOSGeometry, MultiPolygon
from django.core.files.uploadedfile import SimpleUploadedFile

from products.accounts.models import User
from products.cases.archive.importing import import_case
from products.cases.archive.layout import MANIFEST
from products.cases.models import Case
from products.common.access import Action, Person, may
from products.ingest.models import Volume
from products.ingest.receiving import receive
from products.network.models import Office, Sounding
from products.reports.models import Report
from tests.products.alerts.weather import at, county, office, place, radar
from tests.products.cases.hail_day import make_hail_day
from tests.two_offices import SOUNDING, TwoOffices, logged_in, watched
from tests.volumes import SITE, ingest, storm_file


@pytest.fixture(autouse=True)
def own_storage(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path


def office_at(west_km, **fields):
    county(code := str(420000 + west_km), "某县", "Mou", west_km, -20, west_km + 40, 20)
    return office("某县气象台", code, **fields)


def office_round(longitude, latitude):
    ground = f"SRID=4326;POINT({longitude} {latitude})"
    return Office.objects.create(name_zh="某台", admin_code="1", geometry=MultiPolygon(GEOSGeometry(ground).buffer(1)))


def forecaster(own):
    return Person("forecaster", User.objects.create(username=f"of-{own.pk}", role="forecaster", office=own))


@pytest.mark.parametrize(("west_km", "own"), [(-20, True), (145, True), (155, False), (400, False)])
def test_a_radar_is_an_offices_own_within_150_km_of_its_area(west_km, own):
    assert may(forecaster(office_at(west_km)), Action.CHANGE, radar()) == own


def test_a_simulated_office_has_only_simulated_radars():
    person = forecaster(office_at(-20, simulated=True))
    assert [may(person, Action.CHANGE, radar(simulated=simulated)) for simulated in (False, True)] == [False, True]


@pytest.mark.parametrize(("east_km", "owners"), [(20, [0]), (120, [100]), (70, [0, 100]), (250, [100]), (350, [])])
def test_a_place_is_its_own_offices_and_one_between_offices_is_shared_by_those_near_it(east_km, owners):
    people = {west_km: forecaster(office_at(west_km)) for west_km in (0, 100)}
    report = Report.objects.create(time=at(0), geometry=place(east_km, 0))
    for row, action in ((watched("家", "home", east_km, 0), Action.READ), (report, Action.READ_PRIVATE)):
        assert [west_km for west_km, person in people.items() if may(person, action, row)] == owners


def test_a_forecaster_may_change_the_case_that_they_made_anywhere():
    client, local = logged_in("far", office_at(400)), {"since": "2024-05-03T12:00", "until": "2024-05-03T18:00"}
    made = client.post("/cases/new/", {"name": "雹日", "area": "100, 20, 101, 21", **local})
    assert client.post(f"{made.url}dismiss/").status_code == 302
    assert Case.objects.get().state == "dismissed"


@pytest.mark.parametrize(("role", "has_office"), [("admin", True), ("forecaster", False)])
def test_an_admin_and_a_forecaster_of_no_office_are_not_limited(monkeypatch, role, has_office):
    offices = TwoOffices(monkeypatch)
    client = logged_in("free", offices.far_office if has_office else None, role)
    assert client.post("/map/page/heights/", **offices.body("heights")()).status_code == 200
    assert client.get("/watched/{home}/".format(**offices.ids)).status_code == 200


def test_the_office_of_a_feeder_or_an_observer_changes_nothing(monkeypatch):
    offices = TwoOffices(monkeypatch)
    feeder = logged_in("feeder", offices.far_office, "feeder")
    assert feeder.post("/api/v1/imports/sounding/", **offices.body("sounding")()).status_code == 200
    assert feeder.post("/api/v1/volumes/", **offices.body("volume_with_heights")()).status_code == 202
    places = logged_in("observer", offices.office, "observer").get("/api/v1/watched/").json()["features"]
    assert [(one["properties"]["kind"], one["properties"]["may_act"]) for one in places] == [("post", False)]


def test_the_count_of_drafts_stays_whole_where_they_are_not_listed(monkeypatch):
    offices = TwoOffices(monkeypatch)
    address = "/verification/behind/?{period}&method=warnings_drafted&show=unwitnessed".format(**offices.ids)
    own, far = (client.get(address).context for client in (offices.own, offices.far))
    assert far["counted"] == far["hidden"] == own["counted"] == len(own["page"]) > 0
    assert (len(far["page"]), own["hidden"]) == (0, 0)


def test_another_offices_export_holds_what_was_issued_and_can_be_imported(monkeypatch):
    offices = TwoOffices(monkeypatch)
    data = offices.far.get("/cases/{case}/export/".format(**offices.ids)).getvalue()
    warnings = json.loads(zipfile.ZipFile(io.BytesIO(data)).read(MANIFEST))["warnings"]
    assert [[version["kind"] for version in one["versions"]] for one in warnings] == [["issue"]]
    assert import_case(io.BytesIO(data)).case == offices.case


def test_an_import_does_not_bring_back_another_offices_dismissed_case(monkeypatch):
    offices = TwoOffices(monkeypatch)
    data = offices.far.get("/cases/{case}/export/".format(**offices.ids)).getvalue()
    Case.objects.update(state="dismissed")
    assert offices.far.post("/cases/import/", {"file": SimpleUploadedFile("case.zip", data)}).status_code == 403
    assert Case.objects.get().state == "dismissed"


@pytest.mark.parametrize("claimed", [False, True])
def test_a_far_case_is_imported_unless_its_radar_is_another_offices(tasks_run, claimed):
    case, client = make_hail_day(), logged_in("far", office_round(105, 25))
    Report.objects.all().delete()
    data = client.get(f"/cases/{case.pk}/export/").getvalue()
    Volume.objects.filter(time=Volume.objects.latest("time").time).delete()
    if claimed:
        office_round(SITE.longitude, SITE.latitude)
    answer = client.post("/cases/import/", {"file": SimpleUploadedFile("case.zip", data)})
    assert (answer.status_code, Volume.objects.count()) == ((403, 3) if claimed else (302, 4))


def send(client, data, name, **fields):
    return client.post("/api/v1/volumes/", {"file": SimpleUploadedFile(name, data), "h0_km": 6, "h20_km": 9, **fields})


@pytest.mark.parametrize("near", [True, False])
def test_heights_count_only_for_an_own_radar_whatever_the_file_is_called(tasks_run, near):
    client = logged_in("li", office_round(SITE.longitude + (0 if near else 6), SITE.latitude))
    assert send(client, storm_file(storms=[])[0], "volume.bin").status_code == 202
    scan = Volume.objects.get().scan
    assert (scan.environment.h0_km == 6) == near
    assert any("were left out" in note.en for note in scan.notes) != near


def test_sending_a_stored_file_again_gives_no_heights_to_a_far_radar(tasks_run):
    before = ingest(storms=[])
    answer = send(logged_in("li", office_round(SITE.longitude + 6, SITE.latitude)), storm_file(storms=[])[0], "a.bin")
    assert answer.status_code == 403 and "Radar Z0001" in answer.json()["detail"]
    assert Volume.objects.get().given_environment == before.given_environment


def test_nor_does_sending_it_before_it_has_been_read():
    receive(b"radar data", "a.bin")
    assert send(logged_in("li", office_at(400)), b"radar data", "a.bin").status_code == 403
    assert Volume.objects.get().given_environment is None


def launches(**east_km):
    """A MICAPS file with one launch for each station, at that distance."""
    levels = [line.split(",") for line in SOUNDING.decode().split()[1:]]
    lines = ["diamond 5 simulated", f"24 05 03 08 {len(east_km)}"]
    for station, km in east_km.items():
        lines += ["{} {:.2f} {:.2f} 100 {}".format(station[1:], *place(km, 0).coords, 6 * len(levels))]
        lines += [f"{hpa} {int(metres) / 10} {celsius} 9999 9999 9999" for hpa, metres, celsius in levels]
    return {"file": SimpleUploadedFile("launches.000", "\n".join(lines).encode())}


def test_a_forecaster_loads_only_the_soundings_near_their_area():
    near, far, route = logged_in("near", office_at(0)), logged_in("far", office_at(400)), "/api/v1/imports/sounding/"
    loaded = near.post(route, launches(s57001=100, s57002=420)).json()
    assert (loaded["stored"], loaded["skipped"]) == (1, ["57002: too far from your office's area"])
    for east_km in (100, 420):  # the second would move the stored launch away
        refused = far.post(route, launches(s57001=east_km))
        assert refused.status_code == 403 and "150 km" in refused.json()["detail"]
    assert Sounding.objects.get().location.distance(place(100, 0)) < 0.01


def test_model_fields_are_for_an_office_that_has_every_radar():
    radar()
    clients, route = [logged_in(str(km), office_at(km)) for km in (0, 400)], "/api/v1/imports/model/"
    near, far = (client.post(route, {"file": SimpleUploadedFile("a.grib", b"")}) for client in clients)
    assert (near.status_code, far.status_code) == (400, 403)  # the first gets as far as reading the file
    assert "not your office's" in far.json()["detail"]
