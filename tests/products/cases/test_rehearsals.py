"""A storm crosses two counties, and another stands far to the south, outside the case."""

from dataclasses import make_dataclass, replace
from datetime import timedelta

import pytest
from django.utils import timezone

from products.alerts.decisions.settings import Settings
from products.alerts.models import Policy, Version
from products.cases import tasks
from products.cases.models import Case, Rerun, RerunRehearsal, RerunVolume, area_of
from products.cases.reruns import comparison, settings, volumes, work
from products.cases.reruns.outcome import Outcome
from products.common.tasks import BACKLOG, SLOW
from products.ingest.models import Volume
from products.network.models import Site
from products.rehearsals.card import Tally
from products.rehearsals.installation import InstalledSetting, arrived
from products.rehearsals.rehearsal import Rehearsal
from products.reports.models import Report
from products.storms.models import Cell
from products.watched.models import WatchedPlace
from radar.batch.sequence import analyse
from tests.products.alerts.weather import at, box, county, office, place, see
from tests.products.cases import hail_day
from tests.products.rehearsals.made_up import set_up_counties
from tests.two_offices import logged_in, stored_rows, watched
from tests.volumes import HEIGHTS

NO_HAIL = {"level.hail": "hda and not hda", "level.severe": "hda and not hda"}


@pytest.fixture
def offices(tasks_run):
    county("420102", "西县", "Xi", -30, 50, 20, 110)
    county("420103", "东县", "Dong", 20, 50, 90, 110)
    county("420104", "南县", "Nan", -30, -110, 90, -50)
    return office("西县气象台", "420102"), office("东县气象台", "420103"), office("南县气象台", "420104")


@pytest.fixture
def day(offices):
    watched("西家", "home", 15, 80)
    watched("<b>东园</b>", "orchard", 28, 80)
    watched("南园", "orchard", 15, -80)
    for minutes in range(0, 48, 6):
        see(minutes, "severe", ("severe", 0, -80))
    return Case.objects.create(name="雹日", since=at(0), until=at(45), geometry=area_of(box(-30, 50, 90, 110).extent))


def run(case, overrides=None, **options):
    return Rerun.objects.get(pk=comparison.start(case, "", overrides or {}, **options).pk)


def outcomes(rerun):
    return [Outcome.from_json(data) for data in (rerun.rehearsal.present, rerun.rehearsal.other) if data]


def post(client, case, **fields):
    return client.post(f"/cases/{case.pk}/reruns/new/", fields, follow=True)


def test_the_plain_rehearsal_says_what_a_rehearsal_of_the_same_files_says(case, client_as, tmp_path):
    set_up_counties(Site.objects.get(), across=4)
    WatchedPlace.objects.update(kind="post")  # their messages give heights
    for data, name in map(hail_day.radar_file, hail_day.MINUTES):
        (tmp_path / name).write_bytes(data)
    files = [arrived(one) for one in analyse(sorted(tmp_path.glob("Z*")), InstalledSetting(heights=HEIGHTS))]
    expected = Rehearsal(files, timedelta(minutes=9))
    whole = hail_day.make_case(0, 30, (110, 30, 120, 40))

    page = post(client_as("forecaster"), whole, delay_min=9)
    (found,) = outcomes(page.context["rerun"])
    told = [one for one in expected.messages if one.to != "duty"]
    assert {one.to for one in told} == {"office", "place"}
    assert found.messages == Outcome.of(found.card, told, {}).messages
    card = replace(expected.card(), duty_messages=None)
    assert (found.card.warned_km2, found.card.swath_km2) == pytest.approx((card.warned_km2, card.swath_km2))
    assert replace(found.card, warned_km2=card.warned_km2, swath_km2=card.swath_km2) == card
    assert "4 SIMULATED volumes" in page.text and "duty desk</td>" not in page.text

    for unchanged in ({"hda.posh_percent": 50}, {"cores.dbz": 55}):  # judged again, and measured again
        present, other = outcomes(run(whole, unchanged, delay_min=9))
        assert other == present == found


def test_other_settings_change_the_messages_without_judging_and_store_nothing_else(day, client_as, monkeypatch):
    monkeypatch.delattr(work, "follow")
    client, before = client_as("forecaster"), stored_rows()
    page = post(client, day, severe_signal="yellow", hold_min=Policy().hold_min)
    rerun = page.context["rerun"]
    assert (rerun.status, rerun.warning_settings, rerun.delay_min) == ("done", {"severe_signal": "yellow"}, 6)
    assert {model for model, rows in stored_rows().items() if rows != before[model]} == {Rerun, RerunRehearsal}
    west = page.context["cards"].offices[0]
    assert [{bar.kind for bar in side.bars} for side in west.sides] == [{"signal-red"}, {"signal-yellow"}]
    assert west.hail and [len(side.marks) for side in west.sides] == [side.tally.messages for side in west.sides]
    assert "黄色" in west.sides[1].lines[0].message.text_zh and west.sides[1].lines[0].message.text_zh in page.text
    assert "<b>东园" not in page.text and "&lt;b&gt;东园" in page.text

    Policy.objects.create(pk=1, severe_signal="blue")
    assert client.get(rerun.get_absolute_url()).context["setting_changes"] == [
        ("Signal for severe hail", "red", "yellow")
    ]
    assert (
        client.get(f"/cases/{day.pk}/reruns/new/?like={rerun.pk}").context["form"]["severe_signal"].value() == "yellow"
    )


def test_a_stricter_threshold_is_scored_against_the_same_hail(day):
    present, other = outcomes(run(day, NO_HAIL))
    assert present.messages and not other.messages
    assert other.card.swath_km2 == present.card.swath_km2 > 0
    assert [(row.hail, row.tally) for row in other.card.offices] == [
        (row.hail, Tally(arrivals=1)) for row in present.card.offices
    ]
    assert not RerunVolume.objects.exists()


def test_only_the_cases_area_counts(day):
    for north_km in (80, -80):
        Report.objects.create(time=at(20), geometry=place(14, north_km), diameter_mm=20, state="confirmed")
    (found,) = outcomes(run(day))
    assert {row.name for row in found.card.offices} == {"西县气象台", "东县气象台"}
    assert {row.name for row in found.card.places} == {"西家", "<b>东园</b>"}
    assert not any("南县" in one.text_zh or "南园" in one.text_zh for one in found.messages)
    assert found.card.reports.arrivals == 1

    day.geometry = area_of(box(10, 78, 20, 82).extent)  # all of it has hail, and is warned
    day.save()
    (found,) = outcomes(run(day))
    assert (found.card.warned_km2, found.card.swath_km2) == pytest.approx((40, 40), rel=0.1)

    day.geometry = area_of(box(-90, -10, -70, 10).extent)
    day.save()
    (found,) = outcomes(run(day))
    assert (found.messages, found.card.offices, found.card.swath_km2) == ([], [], 0)


def test_each_person_sees_only_their_own_offices_and_places(day, offices, client_as):
    address = run(day, warning_settings={"severe_signal": "yellow"}).get_absolute_url()
    county("420100", "某市", "Mou", -30, 50, 90, 110)
    above = office("某市气象台", "420100", gets_drafts=False)
    west, east = {"西县气象台", "西家"}, {"东县气象台", "东园"}
    for client, seen in (
        (client_as("forecaster"), west | east),
        (logged_in("city", above), west | east),
        (logged_in("west", offices[0]), west),
        (logged_in("east", offices[1]), east),
        (logged_in("south", offices[2]), set()),
        (client_as("observer"), set()),
        (client_as("exporter"), set()),
    ):
        page = client.get(address)
        assert {name for name in west | east if name in page.text} == seen
        arrivals = [row.sides[0].tally.arrivals for row in page.context["cards"].sums()]
        assert arrivals == ([len(seen) // 2] * 2 if seen else [])


def test_with_no_office_the_timeline_has_all_the_hail_and_is_for_forecasters(case, client_as):
    address = run(case).get_absolute_url()
    (row,) = client_as("forecaster").get(address).context["cards"].offices
    assert row.name == "No office" and row.hail and row.sides[0].bars
    assert not client_as("observer").get(address).context["cards"].offices


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("hold_min", "1", "greater than or equal to"),
        ("hail_lead_min", "soon", "whole number"),
        ("hail_signal", "green", "not one of the available"),
        ("delay_min", "31", "less than or equal to 30"),
    ],
)
def test_a_bad_setting_is_refused_at_its_field(day, client_as, name, value, cause):
    errors = post(client_as("forecaster"), day, **{name: value}).context["form"].errors
    assert list(errors) == [name] and cause in errors[name][0]
    assert not Rerun.objects.exists()


def test_a_new_field_of_the_settings_appears_in_the_form(day, client_as, monkeypatch):
    monkeypatch.setattr(settings, "Settings", make_dataclass("More", ["office_zh"], bases=(Settings,), frozen=True))
    client = client_as("forecaster")
    assert 'name="office_zh"' in client.get(f"/cases/{day.pk}/reruns/new/").text
    assert post(client, day, office_zh="某台", delay_min=0).context["rerun"].name == "office_zh = 某台, delay_min = 0"


def test_the_rehearsal_waits_on_the_slow_queue_and_outlives_a_killed_worker(day, client_as, monkeypatch):
    def killed(rerun):
        raise SystemExit

    sent = []
    with monkeypatch.context() as patched:
        patched.setattr(comparison, "enqueue", lambda name, pk, queue: sent.append(queue))
        patched.setattr(work, "_TURN_S", 600)
        patched.setattr(volumes, "judged_again", killed)
        once, always = run(day, NO_HAIL), run(day, NO_HAIL)
        for rerun, deaths in ((once, 1), (always, work.MOST_ATTEMPTS)):
            tasks.advance_rerun(rerun.pk)
            for _ in range(deaths):
                with pytest.raises(SystemExit):
                    tasks.rehearse_rerun(rerun.pk)
        assert "Rehearsing the warnings" in client_as("forecaster").get(once.get_absolute_url()).text
    assert sent == [BACKLOG, BACKLOG, SLOW, SLOW] and not RerunRehearsal.objects.exists()

    Rerun.objects.update(advanced_at=timezone.now() - timedelta(minutes=1))
    tasks.sweep_reruns()
    tasks.rehearse_rerun(once.pk)  # a message that comes twice
    assert list(Rerun.objects.values_list("status", flat=True)) == ["failed", "done"]
    assert outcomes(once) == outcomes(run(day, NO_HAIL)) and not RerunVolume.objects.exists()
    page = client_as("forecaster").get(always.get_absolute_url())
    assert "stopped 3 times" in page.text and page.context["pairs"]


def test_volumes_that_went_meanwhile_are_named_as_the_cause(day, monkeypatch):
    monkeypatch.setattr(comparison, "send", lambda pk: None)
    rerun = run(day)
    Volume.objects.update(measured_at=None)
    tasks.rehearse_rerun(rerun.pk)
    assert "no longer stored" in Rerun.objects.get(status="failed").reason


def test_a_rerun_that_the_release_began_ends_and_says_that_it_has_no_rehearsal(day, client_as):
    ids, versions = list(Volume.objects.order_by("time").values_list("pk", flat=True)), Version.objects.count()
    rerun = day.reruns.create(name="old", overrides=NO_HAIL, since=day.since, until=day.until, volumes=ids)
    tasks.advance_rerun(rerun.pk)
    page = client_as("forecaster").get(rerun.get_absolute_url())
    assert page.context["rerun"].status == "done"
    assert "has no rehearsal" in page.text and page.context["differing"] == 1
    assert (rerun.cells.count(), Version.objects.count()) == (Cell.objects.count(), versions)
    assert not RerunVolume.objects.exists()


def test_a_result_in_the_first_stored_form_still_opens(day, client_as):
    """Never add to this sample: a new field needs a default."""
    time, rerun = "2024-05-03T06:00:00Z", run(day)
    tally = {"messages": 1, "warnings": 1, "started_again": 0, "with_hail": 1, "arrivals": 1, "leads_min": [17.0]}
    row = {"key": 10**9, "name": "旧台", "tally": tally, "stood": [[time, time, "red"]], "hail": [[time, time]]}
    card = {"since": time, "until": time, "volumes": 1, "simulated": False, "offices": [row], "since_removed": 1}
    message = {"time": time, "to": "office", "key": 10**9, "action": "issue", "text_zh": "旧消息"}
    RerunRehearsal.objects.update(present={"card": card, "messages": [message], "settings": {}})
    page = client_as("forecaster").get(rerun.get_absolute_url())
    assert all(words in page.text for words in ("旧台", "旧消息", ">17<", "span signal-red"))
