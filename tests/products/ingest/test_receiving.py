import bz2
import gzip
import io
import zipfile
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from products.ingest.models import Volume
from products.ingest.queueing import queue_of
from products.ingest.receiving import Delivery, receive
from products.network.models import Site
from products.network.sites import import_sites
from products.storms.models import Cell
from radar import volume
from radar.model.environment import Environment
from radar.tables.sites import read_sites
from tests.real_data import real
from tests.volumes import ingest, storm_file

pytestmark = pytest.mark.usefixtures("tasks_run")
UNPLACED = volume.Site("Z0002")


def post(client, data, name, **fields):
    return client.post("/api/v1/volumes/", {"file": SimpleUploadedFile(name, data), **fields})


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for data, name in files:
            archive.writestr(name, data)
    return buffer.getvalue()


def test_an_upload_is_stored_as_received_and_processed(client_as):
    client, (data, name) = client_as("feeder", token=True), storm_file()
    response = post(client, gzip.compress(data), name, h0_km=3.9, h20_km=6.9)
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    assert gzip.decompress(Volume.objects.get().file.read()) == data
    (listed,) = client.get("/api/v1/volumes/").json()["results"]
    assert (listed["status"], listed["reason"], listed["time"]) == ("done", None, "2024-06-01T08:00:00Z")
    assert listed["received_at"].endswith("Z")
    assert (listed["site"]["code"], listed["environment"]["h0_km"], listed["simulated"]) == ("Z0001", 3.9, True)


def test_the_same_volume_wrapped_and_named_differently_is_one():
    data, name = storm_file()
    forms = [(gzip.compress(data), name), (bz2.compress(data, 1), "冰雹.BZ2"), (zipped([(data, "a")]), "a.zip")]
    assert len({receive(*form)[0].pk for form in forms}) == Volume.objects.count() == 1


def test_the_same_bytes_under_another_radars_name_are_that_radars():
    path = next(real("cinrad").glob("Z9396*"))  # which has no code inside
    for name in (path.name, path.name.replace("Z9396", "Z9003"), "copy.bin"):
        receive(path.read_bytes(), name)
    assert sorted(Volume.objects.values_list("site_code", flat=True)) == ["Z9003", "Z9396"]


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "empty"), (b"BZh91AY&SY" + bytes(99), "bzip2"), (b"hello " * 999, "not")]
)
def test_a_bad_file_is_kept_with_its_reason(client_as, data, cause):
    client = client_as("feeder", token=True)
    shown = client.get(f"/api/v1/volumes/{post(client, data, 'bad.bin').json()['id']}/").json()
    assert shown["status"] == "rejected"
    assert cause in shown["reason"]
    assert shown["reason_zh"]
    assert Volume.objects.get().file.read() == data


def test_an_archive_gives_each_volume_and_a_bad_member_loses_no_other(client_as):
    bundle = zipped([storm_file(0), (b"notes", "readme.txt"), storm_file(6)])
    ids = post(client_as("feeder"), bundle, "day.zip").json()["ids"]
    assert [Volume.objects.get(pk=pk).status for pk in ids] == ["done", "rejected", "done"]


def test_a_volume_waits_for_its_site_and_goes_on_by_itself():
    waiting = ingest(site=UNPLACED)
    assert (waiting.status, Site.objects.count(), Cell.objects.count()) == ("waiting", 0, 0)
    assert "position of radar Z0002" in waiting.reason
    import_sites(read_sites(b"code,latitude,longitude,altitude_m\nZ0002,30,110,100\n"))
    waiting.refresh_from_db()
    assert (waiting.status, waiting.reason) == ("done", "")
    assert Cell.objects.first().geometry.y == pytest.approx(30.45, abs=0.1)


def test_a_file_that_names_no_radar_waits_until_somebody_does(client_as):
    Site.objects.create(code="Z0002", latitude=30, longitude=110, altitude_m=100)
    (row,) = receive(real("cinrad/Z9396_BASE_SB_20180724_055400.bin.bz2").read_bytes(), "2018072405.54A")
    row.refresh_from_db()
    assert (row.status, row.site_code) == ("waiting", "")
    client_as("admin").post(f"/admin/ingest/volume/{row.pk}/change/", {"given_site_code": "Z0002"})
    row.refresh_from_db()
    assert (row.status, row.site.code) == ("done", "Z0002")


def test_sending_a_volume_again_with_other_heights_applies_them():
    first = ingest()
    (again,) = receive(*storm_file(), Delivery(environment=Environment(5.0, 8.0, "manual")))
    assert (again.pk, Volume.objects.get().scan.environment.h0_km) == (first.pk, 5.0)


def test_a_full_disk_refuses_the_upload_rather_than_acknowledge_it(client_as, settings):
    settings.MIN_FREE_BYTES = 2**62
    response = post(client_as("feeder"), *storm_file())
    assert (response.status_code, response.json()["code"], Volume.objects.count()) == (507, "disk_full", 0)


def test_an_oversized_upload_is_refused_with_the_limit(client_as, settings):
    settings.MAX_UPLOAD_BYTES = 2**20
    response = post(client_as("feeder"), bytes(2**20 + 1), "big")
    assert response.status_code == 413
    assert "1 MB" in response.json()["detail"]


@pytest.mark.parametrize("fields", [{"h0_km": 4}, {"h0_km": 4, "h20_km": 3}, {"h0_km": "nan", "h20_km": 7}])
def test_bad_heights_are_refused(client_as, fields):
    assert post(client_as("feeder"), b"x", "x", **fields).status_code == 400


@pytest.mark.parametrize(("hours", "queue"), [(0, "live"), (8, "live"), (-2, "backlog"), (-500, "backlog")])
def test_old_files_wait_behind_live_ones(hours, queue):
    time = timezone.now() + timedelta(hours=hours)
    assert queue_of(Volume(name=f"Z_RADR_I_Z9240_{time:%Y%m%d%H%M%S}_O_DOR_SA_CAP.bin")) == queue
