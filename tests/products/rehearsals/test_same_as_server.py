"""A rehearsal must say what the server says. Here the server takes the same files, on a clock that the test moves."""

import json
from datetime import timedelta

import pytest
from django.utils import timezone

from products.alerts.models import Policy, Version
from products.alerts.tasks import draft_late, expire_warnings
from products.ingest.models import Volume
from products.ingest.receiving import Delivery, receive
from products.network.models import Office, Site
from products.network.sites import import_sites
from products.notices.models import Notice, Recipient
from products.notices.warnings import tell_of_warnings
from products.operations import faults, snapshot
from products.rehearsals.day import TICK
from products.rehearsals.installation import InstalledSetting, arrived
from products.rehearsals.rehearsal import Rehearsal
from products.watched.episodes import tell_of_threats
from products.watched.models import WatchedPlace
from radar.batch.sequence import analyse
from radar.environment import manual_environment
from radar.model.clock import iso
from tests.products.rehearsals.made_up import set_up_counties
from tests.real.volumes import paths, site_table

HEIGHTS = manual_environment(3.7, 6.7)  # a little lower than that day's, so that more happens
COMPARED = ("time", "name", "action", "level", "expires", "size_low_mm", "size_mm", "sms_zh", "text_zh", "towns")


def serve(files, times, monkeypatch):
    """Each file arrives at its time, and the periodic tasks run between them."""

    def run_tasks(time):
        monkeypatch.setattr(timezone, "now", lambda: time)
        for task in (draft_late, expire_warnings, tell_of_warnings, tell_of_threats, faults.tell_of_faults):
            task()

    for path, time, following in zip(files, times, [*times[1:], times[-1]], strict=True):
        monkeypatch.setattr(timezone, "now", lambda time=time: time)
        receive(path.read_bytes(), path.name, Delivery(environment=HEIGHTS))
        Volume.objects.filter(received_at__gt=time).update(received_at=time)
        run_tasks(time)
        while (time := time + TICK) < following:
            run_tasks(time)


def published(version):
    return {
        "time": iso(version.time),
        "name": version.alert.office and version.alert.office.admin_code,
        "action": version.kind,
        "expires": iso(version.expires),
        "geometry": json.loads(version.geometry.json),
        **{name: getattr(version, name) for name in ("level", "size_low_mm", "size_mm", "sms_zh", "text_zh", "towns")},
    }


@pytest.mark.parametrize("with_offices", [True, False])
def test_on_a_real_day_it_says_what_the_server_says(tasks_run, monkeypatch, with_offices):
    import_sites(site_table())
    Policy(pk=1, hold_min=10).save()  # so that an hour has endings too
    Site.objects.update(auto_issue=True)
    set_up_counties(Site.objects.get(code="AU50"), across=4, auto_issue=True)
    if not with_offices:
        Office.objects.all().delete()
    WatchedPlace.objects.filter(name__contains="东北").update(kind="post")
    files = paths("marburg-2005-11-27/*")
    files = files[3:12] if with_offices else [*files[3:8], *files[10:12]]  # the second has an outage
    volumes = [arrived(one) for one in analyse(files, InstalledSetting(heights=HEIGHTS))]
    records = json.loads(json.dumps([one.record() for one in Rehearsal(volumes).messages]))

    times = [one.look.scan.time + timedelta(minutes=6) for one in volumes]
    events = ["draft", "warning", "fault", "threat"]
    everyone = Recipient.objects.create(name="所有人", most_characters=2000, events=events, created_at=times[0])
    WatchedPlace.objects.update(recipient=everyone)
    monkeypatch.setattr(faults, "disk", lambda: snapshot.Disk(500 * 2**30, 1000 * 2**30))
    serve(files, times, monkeypatch)

    def rehearsed(to):
        return [one for one in records if one["to"] == to]

    def told(*keys):
        notices = Notice.objects.filter(key__regex=f"^({'|'.join(keys)}):")
        return sorted((iso(one.due_at), one.text) for one in notices)

    sent = [published(one) for one in Version.objects.actual().order_by("pk")]
    assert [{key: one[key] for key in (*COMPARED, "geometry")} for one in rehearsed("office")] == sent
    assert sorted((one["time"], one["sms_zh"]) for one in rehearsed("office")) == told("warning")
    assert sorted((one["time"], one["text_zh"]) for one in rehearsed("place")) == told("coming", "passed")
    of_faults = [(one["time"], one["text_zh"]) for one in rehearsed("duty") if one["action"] != "draft"]
    assert of_faults == told("fault", "mended")
    # A warning's number is the database's, so it is left out.
    of_drafts = [(one["time"], one["text_zh"].split("：")[1]) for one in rehearsed("duty") if one["action"] == "draft"]
    assert sorted(of_drafts) == sorted((time, text.split("：")[1]) for time, text in told("draft"))
    actions = {one["action"] for one in records}
    assert actions >= {"issue", "update", "coming", "passed"} | (
        {"cancel", "draft"} if with_offices else {"fault", "recovery"}
    )
