"""An office with one of everything that can belong to it, and another office 400 km away."""

import io
import json
import zipfile
from datetime import timedelta
from typing import NamedTuple

import msgspec
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import TextField
from django.db.models.functions import MD5, Cast, Repeat
from django.utils import timezone
from rest_framework.test import APIClient

from products.accounts.models import User
from products.alerts.models import Alert, Version
from products.cases.archive.writing import export
from products.cases.models import Case, area_of
from products.common.access import Person
from products.ingest.models import Volume
from products.notices.models import Contact
from products.reports.models import Report
from products.storms.models import Cell
from products.verification.calibration.fits import request_calibration
from products.verification.scores.query import Query
from products.watched.models import WatchedPlace
from radar.judge.methods.shanghai_index import SHANGHAI_TERMS
from radar.scores.calibration import LEAST, Proposal
from radar.scores.sizes import SizeFit
from tests.products.alerts.weather import at, box, county, do, office, place, radar, see

PRIVATE = "not-for-other-offices"
SOUNDING = (
    b"pressure,height,temperature\n1000,100,28\n850,1500,18\n700,3100,8\n500,5800,-9\n400,7500,-21\n300,9600,-36\n"
)


class Sight(NamedTuple):
    address: str
    text: str = PRIVATE


class Change(NamedTuple):
    address: str
    body: str = "nothing"  # a name in `TwoOffices.body`
    stores: bool = True


def logged_in(name, own, role="forecaster"):
    client = APIClient()
    client.force_login(
        User.objects.create(username=name, role=role, office=own), "django.contrib.auth.backends.ModelBackend"
    )
    return client


def content_of(response):
    data = response.getvalue()
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = b"".join(map(archive.read, archive.namelist()))
    if response.get("Content-Type") == "application/json" and data:
        data = msgspec.json.encode(json.loads(data))  # with Chinese as it is
    return data.decode(errors="replace")


def stored_rows():
    models = [model for model in apps.get_models() if model.__module__.startswith("products.")]
    return {model: list(model.objects.order_by("pk").values_list()) for model in models}


def watched(name, kind, east_km, north_km):
    longitude, latitude = place(east_km, north_km).coords
    return WatchedPlace.objects.create(name=name, kind=kind, latitude=latitude, longitude=longitude)


class TwoOffices:
    """The near office has an issued red warning with a proposal, and the draft of an exercise."""

    def __init__(self, monkeypatch):
        county("420102", "西县", "Xi", -60, 50, 90, 120)
        county("610100", "远县", "Yuan", 490, 50, 550, 110)
        self.office, self.far_office = office("西县气象台", "420102"), office("远县气象台", "610100")
        for minutes in (0, 6):
            monkeypatch.setattr(timezone, "now", lambda now=minutes + 2: at(now))
            see(minutes, "severe")
            if not minutes:
                self.issued = do("issue")
        see(3, ("hail", -30, 100), site="Z9002", replay=True)
        Volume.objects.update(name="made.bin", fingerprint=Repeat(MD5(Cast("pk", TextField())), 2))
        self.own, self.far = logged_in("near", self.office), logged_in("far", self.far_office)
        self.draft, author = Alert.objects.get(issued_at=None), User.named("li")
        words = ("headline", "area", "text")
        Version.objects.drafted().update(**{name + end: PRIVATE for name in words for end in ("", "_zh")})

        self.contact = Contact.objects.create(office=self.office, name=PRIVATE, phone="120")
        self.report = Report.objects.create(time=at(5), geometry=place(0, 80), diameter_mm=20, contact=PRIVATE)
        self.report.photo.save("photo.jpg", ContentFile(PRIVATE.encode()))
        home, post = watched(PRIVATE, "home", 15, 80), watched("炮点", "post", 18, 80)
        self.entry = post.log.create(step="refusal", since=at(5), note=PRIVATE, author=author)
        self.case = Case.objects.create(
            name="雹日", since=at(-10), until=at(30), geometry=area_of(self.office.geometry.extent), state="suggested"
        )
        rerun = self.case.reruns.create(name="again", overrides={}, since=at(-10), until=at(30), volumes=[])
        self.period = {"since": f"{at(-60):%Y-%m-%dT%H:%M}Z", "until": f"{at(60):%Y-%m-%dT%H:%M}Z"}
        rows = {"draft": self.draft, "issued": self.issued, "report": self.report, "home": home, "post": post}
        rows |= {"case": self.case, "rerun": rerun, "cell": Cell.objects.filter(site__code="Z9001").latest("time")}
        self.ids = {name: row.pk for name, row in rows.items()}
        self.ids["storm"] = rows["cell"].membership.storm_id
        self.ids["period"] = "&".join(f"{name}={time}" for name, time in self.period.items())

    def body(self, name):
        """A function that gives the arguments of a post, since a file can be sent only once."""
        heights, point = {"h0_km": 5.5, "h20_km": 8.5}, place(10, 90)
        as_json = {
            "heights": {"site": "Z9001", "valid_from": at(0), "valid_until": at(60), **heights},
            "motion": {"time": at(6), "motion": [5, 5]},
            "overrule": {next(iter(SHANGHAI_TERMS)): False},
            "new_warning": {
                "geometry": json.loads(box(0, 60, 30, 90).geojson),
                "office": self.office.pk,
                "mode": "archive",
            },
            "preview": {"warning": self.draft.pk},
            "revision_of_draft": {"revision": Alert.objects.get(pk=self.draft.pk).revision},
            "revision_of_issued": {"revision": Alert.objects.get(pk=self.issued.pk).revision},
            "new_place": {"name": "果园", "latitude": point.y, "longitude": point.x},
        }
        if name in as_json:
            return lambda: {"data": as_json[name], "format": "json"}
        local = {
            "since": f"{at(-10) + timedelta(hours=8):%Y-%m-%dT%H:%M}",
            "until": f"{at(20) + timedelta(hours=8):%Y-%m-%dT%H:%M}",
        }
        fields = {
            "nothing": {},
            "call": {"contact": self.contact.pk, "reached": "yes"},
            "review": {"report": self.report.pk, "decision": "rejected", "seen": "pending"},
            "strike": {"strike": self.entry.pk},
            "log_entry": {"step": "clearance", **local},
            "case_form": {"name": "renamed", "area": "420102", **local},
            "rerun_form": {"hda.posh_percent": "70"},
            "calibrate": self.period,
            "adopt": {"adopt": "", "proposal": "size"},
            "roll_back": {"version": 0},
            "volume_with_heights": heights,
            "named_volume": {"site": "Z9001"},
            "sounding": {"site": "Z9001", "time": at(0).isoformat()},
            "case_archive": {},
        }[name]
        files = {
            "volume_with_heights": ("Z_RADR_I_Z9001_20240503060000_O_DOR_SA_CAP.bin", b"radar data"),
            "named_volume": ("volume.bin", b"radar data"),
            "sounding": ("levels.csv", SOUNDING),
        }
        if name == "adopt":
            self._calibrate()
        if name == "case_archive":
            files[name] = ("case.hailsite.zip", b"".join(export(self.case, Person("admin", None))))
            self.report.delete()
            Case.objects.update(state="kept")
        return lambda: {"data": fields | ({"file": SimpleUploadedFile(*files[name])} if name in files else {})}

    def _calibrate(self):
        run = request_calibration(radar(), Query(since=at(-60), until=at(60)), User.named("li"))
        run.proposal_data = msgspec.to_builtins(
            [Proposal("size", "size", 0, LEAST, None, SizeFit({"size.high_ratio": 1.2}, 0.3, 0.5))]
        )
        run.finished_at = at(8)
        run.save()
