"""What the server does with files and site tables that cannot be taken as they are."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from products.alerts.models import Alert
from products.ingest.models import Volume
from products.ingest.receiving import receive
from products.network.models import Site
from products.network.sites import import_sites
from products.storms import tasks
from products.storms.models import Cell
from radar.text import InputError
from tests.radar.formats import files
from tests.radar.formats.test_conventions import as_velocity, each_dataset
from tests.volumes import SITE, ingest

pytestmark = pytest.mark.usefixtures("tasks_run")
MOVED = replace(SITE, latitude=SITE.latitude + 1)


def after_a_pause():
    Volume.objects.update(status_at=timezone.now() - timedelta(minutes=5))
    tasks.sweep()


def test_a_table_that_moves_a_known_radar_needs_confirming():
    ingest()
    with pytest.raises(InputError, match=r"Z0001 would move 111 km.*--confirm"):
        import_sites([replace(SITE, code="Z0002"), MOVED])
    assert list(Site.objects.values_list("code", "latitude")) == [("Z0001", SITE.latitude)]
    import_sites([replace(SITE, latitude=SITE.latitude + 0.04)])
    with pytest.raises(InputError, match="9 km from where its files put it"):  # nor can it creep away in steps
        import_sites([replace(SITE, latitude=SITE.latitude + 0.08)])


def test_files_that_contradict_the_table_wait_until_it_is_confirmed():
    import_sites([MOVED])
    volume = ingest()
    after_a_pause()
    assert (volume.status, "111 km from the site table" in volume.reason, Cell.objects.count()) == ("waiting", True, 0)
    import_sites([MOVED], confirmed=True)
    assert Volume.objects.get().scan.site.latitude == MOVED.latitude
    assert import_sites([MOVED]) == 1


@pytest.mark.parametrize("order", [1, -1])
def test_files_of_one_moment_each_become_one_volume_in_either_order(order):
    for name, data in [("z", files.odim()), ("v", files.odim(change=each_dataset(as_velocity)))][::order]:
        receive(data, name)
    after_a_pause()
    volume = Volume.objects.listed().get()
    assert (volume.status, volume.complete, list(Site.objects.values_list("code", flat=True))) == (
        "done",
        True,
        ["XXABC"],
    )
    assert {frozenset(sweep.moments) for sweep in volume.scan.sweeps} == {frozenset(("dbz", "velocity"))}


def test_a_volume_that_cannot_be_weather_is_kept_with_its_reason_and_drafts_nothing():
    def raw_codes_as_dbz(file, sweep):
        sweep["data1/data"][:] = 90
        sweep["data1/what"].attrs.update(gain=1.0, offset=0.0)
        sweep["where"].attrs["rscale"] = 2000.0

    receive(files.odim(change=each_dataset(raw_codes_as_dbz)), "a")
    volume = Volume.objects.get()
    assert (volume.status, "cannot be weather" in volume.reason, bool(volume.file)) == ("rejected", True, True)
    assert not Cell.objects.exists() and not Alert.objects.exists()


@pytest.mark.parametrize("step", ["open", "save"])
def test_a_volume_waits_out_a_storage_outage(monkeypatch, step):
    working = getattr(default_storage, step)

    def away(name, *more):
        if step == "open" or name.startswith("fields"):
            raise RuntimeError("the object store is away")
        return working(name, *more)

    with monkeypatch.context() as outage:
        outage.setattr(default_storage._wrapped, step, away)
        volume = ingest()
        for _ in range(4):
            after_a_pause()
        assert Volume.objects.values_list("status", "reason").get() == ("waiting", volume.reason)
        assert "storage cannot be reached" in volume.reason
    after_a_pause()
    assert Volume.objects.get().status == "done"
