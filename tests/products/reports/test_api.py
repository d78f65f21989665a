import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from PIL import Image
from rest_framework.test import APIClient

from products.maps.models import MapSettings
from products.reports.form.photos import MAX_PHOTO_BYTES
from products.reports.models import Report, ReportSettings

URL = "/api/v1/reports/"
REPORT = {"time": "2024-05-03T06:20:00Z", "latitude": 39.915, "longitude": 116.404, "diameter_mm": 25}

pytestmark = pytest.mark.django_db


def post(client=None, address="192.0.2.1", **changes):
    kind = "multipart" if "photo" in changes else "json"
    return (client or APIClient()).post(URL, REPORT | changes, format=kind, REMOTE_ADDR=address)


def picture(kind="JPEG", size=(3200, 1600), mode="RGB", **options):
    data = io.BytesIO()
    Image.new(mode, size).save(data, kind, **options)
    return SimpleUploadedFile("hail.jpg", data.getvalue())


def test_a_resend_adds_nothing(client_as):
    observer = client_as("observer", token=True)
    first, again = post(observer), post(observer, time="2024-05-03T14:20+08:00")
    assert (first.status_code, again.status_code, Report.objects.count()) == (201, 200, 1)
    assert first.json() == again.json() == observer.get(URL).json()["features"][0]
    assert first.json()["geometry"]["coordinates"] == [116.404, 39.915]
    assert first.json()["properties"].items() >= {"source": "observer", "state": "accepted", "diameter_mm": 25}.items()


@pytest.mark.parametrize(
    "position",
    [
        {"datum": "gcj02", "longitude": 116.4102445, "latitude": 39.9164043},
        {"datum": "bd09", "longitude": 116.4166272, "latitude": 39.9226996},
        {"longitude": "116°24′14.4″E", "latitude": "３９．９１５"},
    ],
)
def test_wgs84_is_stored(position):
    assert post(**position).json()["geometry"]["coordinates"] == pytest.approx([116.404, 39.915], abs=1e-6)


def test_bad_values_are_refused_by_name():
    bad = {
        "time": ["2024-05-03", "soon", "2999-01-01T00:00Z", "0001-01-01T00:00+14:00", "1024-05-03T06:20Z", 5],
        "latitude": [116.4, "nan", None, True, [1], 10**400, "1\0"],
        "diameter_mm": [-1, 251, "inf", "big"],
        "duration_min": [-1, 1e300],
        "datum": ["mars"],
        "damage": ["a\0b", "x" * 2001],
    }
    for name, values in bad.items():
        for value in values:
            response = post(**{name: value})
            assert response.status_code == 400, (name, value)
            assert name in response.json()["detail"] or value == 10**400
    assert post(latitude=0, longitude=0).status_code == post(diameter_mm=0, density="covered").status_code == 400
    assert "diameter_mm" in APIClient().post(URL, {"latitude": 30, "longitude": 110}).json()["fields"]
    assert APIClient().post(URL, [1], format="json").status_code == 400
    assert not Report.objects.exists()


def test_who_may_report_and_what_the_public_learns(client_as):
    told = post().json()["properties"]
    assert (told["source"], told["reason"], told["site"], told["echo_dbz"]) == ("public", "", None, None)
    assert APIClient().get(URL).status_code == 401
    assert post(client_as("exporter", token=True)).status_code == 403
    assert client_as("admin").delete(f"{URL}{Report.objects.get().pk}/").status_code == 405

    ReportSettings.objects.create(allow_anonymous=False)
    assert post(diameter_mm=30).status_code == 401
    assert b"only from registered observers" in APIClient().get("/report/").content
    assert APIClient().get("/report/outlines/?in_bbox=1,2,3,4").status_code == 404
    assert post(client_as("forecaster")).json()["properties"]["source"] == "office"


def test_a_feeders_report_counts_without_radar_support(client_as):
    told = post(client_as("feeder", token=True)).json()["properties"]
    assert (told["source"], told["state"]) == ("office", "accepted")


def test_the_forms_map_is_given_the_approval_number(client):
    MapSettings.objects.create(approval_number="GS(2024)0650")
    assert '"credit": "GS(2024)0650"' in client.get("/report/").text


def test_anonymous_reports_are_limited_by_address_and_in_all(client_as):
    ReportSettings.objects.create(address_hourly_limit=2, total_hourly_limit=3)
    answers = [post(address=f"2001:db8::{size}", diameter_mm=size) for size in (10, 20, 30, 20)]
    assert [answer.status_code for answer in answers] == [201, 201, 429, 200]
    assert 3500 < int(answers[2]["Retry-After"]) <= 3600
    assert [post(address=f"192.0.2.{size}", diameter_mm=size).status_code for size in (40, 50)] == [201, 429]
    assert post(client_as("observer")).status_code == 201
    Report.objects.update(received_at=timezone.now() - timedelta(minutes=61))
    assert post(diameter_mm=50).status_code == 201


def test_a_photo_is_upright_small_bare_and_like_the_contact_for_forecasters_alone(client_as):
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "SecretPhone"  # orientation and maker
    sent = post(photo=picture(exif=exif, comment="SecretWords"), contact="13800000000")
    url = f"/reports/{sent.json()['id']}/photo/"
    data = client_as("forecaster").get(url).getvalue()
    assert Image.open(io.BytesIO(data)).size == (800, 1600) and b"Secret" not in data
    assert [client.get(url).status_code for client in (APIClient(), client_as("observer"))] == [302, 403]
    assert b"13800000000" not in sent.content + client_as("admin").get(URL).content
    assert b"13800000000" in client_as("forecaster").get("/reports/").content


def test_a_bad_photo_is_refused_with_its_cause():
    for photo, cause in [
        (SimpleUploadedFile("a.jpg", b"<svg/>"), "not a JPEG"),
        (SimpleUploadedFile("a.jpg", picture().read()[:3000]), "damaged"),
        (picture("PNG", (5000, 5000), "1"), "too many pixels"),
        (SimpleUploadedFile("a.jpg", bytes(MAX_PHOTO_BYTES + 1)), "larger than 15 MB"),
        (SimpleUploadedFile("a.jpg", bytes(MAX_PHOTO_BYTES + 2**20)), "15 MB at most"),
    ]:
        assert cause in post(photo=photo).json()["detail"]
    assert not Report.objects.exists()


def test_a_full_disk_loses_no_report_and_a_resend_brings_the_photo(settings):
    settings.MIN_FREE_BYTES = 2**62
    first = post(photo=picture("PNG", (8, 8), "P"))
    assert (first.status_code, first.json()["properties"]["has_photo"]) == (201, False)
    settings.MIN_FREE_BYTES = 0
    assert post(photo=picture("PNG", (8, 8), "P")).json()["properties"]["has_photo"]
    assert Report.objects.get().photo
