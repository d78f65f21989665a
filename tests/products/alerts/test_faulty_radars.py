"""Nothing is issued or lifted by itself on a volume that cannot be trusted, and the duty desk hears why."""

from datetime import timedelta

import pytest
from django.utils import timezone

from products.alerts.lifecycle.history import update_due
from products.alerts.models import Alert, Version
from products.ingest.models import Volume
from products.network.models import Site
from products.notices.models import Recipient
from products.operations import faults, snapshot
from products.storms.models import Storm
from products.watched.episodes import tell_of_threats
from radar.model.returns import Returns
from radar.text import Text
from tests.products.alerts.weather import at, radar, see
from tests.products.watched.test_watched import texts, watched
from tests.volumes import ingest

SPOILED = {"doubt": Text("interference", "干扰")}


def echo(minutes, km=10, strong_km2=200):
    return {"returns": Returns(at(minutes), 0.5, 230, bytes([km] * 360), strong_km2, strong_km2)}


def sent():
    return list(Version.objects.actual().order_by("pk").values_list("kind", "level"))


@pytest.fixture
def desk(db, monkeypatch):
    """desk() gives what the duty desk has been told so far."""
    radar(auto_issue=True, live=True)
    duty = Recipient.objects.create(name="值班", most_characters=2000, events=["fault"])
    monkeypatch.setattr(faults, "disk", lambda: snapshot.Disk(500 * 2**30, 1000 * 2**30))
    return lambda: faults.tell_of_faults() or list(duty.notices.order_by("pk").values_list("text", flat=True))


@pytest.mark.parametrize("order", [(6, 12, 18), (18, 12, 6)])
@pytest.mark.parametrize("clutter_km", [10, 0])
def test_a_storm_ends_in_a_clear_scan_but_not_when_the_clutter_has_gone_too(live, clock, desk, clutter_km, order):
    live(0, "severe", **echo(0))
    clock(20)
    for minutes in order:
        see(minutes, **echo(minutes, clutter_km, 0))
    assert (bool(Storm.objects.get().record["ended"]), len(sent())) == ((True, 2) if clutter_km else (False, 1))
    assert ["回波（含地物）几乎全部消失" in text for text in desk()] == [True] * (not clutter_km)
    live(24, **echo(24, 10, 0))
    assert len(desk()) == 2 * (not clutter_km)


@pytest.mark.parametrize("fault", [SPOILED, echo(6, 10, 3000)], ids=["spoiled", "sudden"])
def test_hail_in_a_doubted_volume_is_drafted_but_tells_nobody_and_leaves_no_trace(live, desk, fault):
    orchard = watched("果园", 8, events=["threat"])
    live(0, "none", **echo(0))
    live(6, "severe", **fault)
    tell_of_threats()
    assert (Alert.objects.get().state, Alert.objects.get().current.evidence["doubted"], len(desk())) == (
        "draft",
        True,
        1,
    )
    live(12, "none", **echo(12))
    tell_of_threats()
    assert (sent(), texts(orchard), Alert.objects.get().state, Storm.objects.get().level) == ([], [], "expired", "none")


def test_a_doubted_volume_does_not_upgrade_a_warning_then_or_later(live, desk):
    for minutes in (0, 6, 12):  # by then its path has been told
        live(minutes, "hail")
    before = sent()
    live(18, "severe", **SPOILED)
    assert update_due(Alert.objects.get()) == "upgrade"
    live(24, "hail")
    assert (sent(), update_due(Alert.objects.get())) == (before, None)


def test_a_good_radar_warns_beside_a_faulty_one(live, desk):
    live(0, "severe", site="Z9002", **SPOILED)
    live(1, "hail")
    assert sent() == [("issue", "hail")]


def test_a_radar_with_no_echo_where_its_neighbour_sees_a_storm_is_told_of(live, desk):
    radar("Z9002", live=True)
    live(0, "severe")
    live(1, site="Z9002", **echo(1, 0, 0))
    assert ["Z9002" in text and "邻近雷达" in text for text in desk()] == [True]


@pytest.mark.parametrize(("ahead_min", "issued"), [(10, False), (-5, True)])
def test_a_volume_from_ahead_of_the_clock_is_drafted_but_not_issued(tasks_run, desk, ahead_min, issued):
    Site.objects.create(code="Z0001", latitude=35, longitude=115, altitude_m=50, auto_issue=True)
    volume = ingest(start=timezone.now().replace(microsecond=0) + timedelta(minutes=ahead_min), marked=False)
    assert (Alert.objects.get().state == "issued", volume.scan.doubt is None) == (issued, issued)
    assert ["比服务器时钟快 10 分钟" in text for text in desk()] == [True] * (not issued)


@pytest.mark.parametrize("was_live", [True, None])
def test_a_clock_that_is_eight_hours_behind_is_named_as_that(clock, desk, was_live):
    def send(minutes, behind_min):
        clock(minutes + 6)
        Volume.objects.filter(pk=see(minutes - behind_min).pk).update(received_at=at(minutes + 6))
        return desk()

    send(0, 0 if was_live else 480)
    Site.objects.update(live=was_live)
    for minutes in range(6, 42, 6):
        told = send(minutes, 480)
    assert ["时钟慢了约 8 小时" in text for text in told] == [True]
    assert "时钟已恢复" in send(42, 0)[1]
