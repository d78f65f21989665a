import os
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from products.ingest.models import Volume
from products.network.models import Site, Sounding
from products.sources import polling
from products.sources.models import SeenFile
from tests.products.sources.servers import only, received, run_polls
from tests.real_data import real
from tests.volumes import storm_file

pytestmark = pytest.mark.django_db
SOUNDING = """diamond 5 探空
2024 05 03 08 1
54511 116.28 39.93 1000 18
 900 100 20 12 180 3
 700 311 6 -2 250 10
 500 571 -21 -40 270 25
"""


def put_dated(feed, time):
    name = f"{time:%Y%m%d}/v_{time:%Y%m%d%H%M%S}.bin"
    feed.put(name)
    return name


def test_files_are_taken_whole_once_and_newest_first(feed):
    names = ["雷达/v_20240601081200.bin", "沈阳 站_20240601080600.bin", "v_20240601080000.bin"]
    contents = [os.urandom(300_000) for _ in names]
    for name, data in zip(names, contents, strict=True):
        feed.put(f"基数据/{name}", data)
    for unwanted in ("v.bin.tmp", ".hidden/v.bin", "notes.txt"):
        feed.put(f"基数据/{unwanted}")
    feed.put("基数据/empty.bin", b"")
    source = feed.source("/基数据", patterns="*.BIN, *.tmp")
    run_polls(source, 4)
    assert received() == names
    assert [volume.file.read() for volume in Volume.objects.order_by("pk")] == contents
    assert len(feed.downloads) == (3 if "://" in feed.address else 0)
    assert (source.last_error, source.failing, source.last_file) == ("", False, names[-1])
    assert source.last_success_at


def test_a_growing_file_waits_and_a_rewritten_one_is_taken_again(feed):
    source = feed.source()
    for size in (10, 20, 30):
        path = feed.put("latest.bin", b"a" * size)
        run_polls(source, 1)
    assert received() == []
    run_polls(source, 1)
    path.write_bytes(b"b" * 30)
    os.utime(path, (path.stat().st_mtime - 120,) * 2)  # the coarsest listings show minutes
    run_polls(source, 3)
    assert [volume.file.read() for volume in Volume.objects.order_by("pk")] == [b"a" * 30, b"b" * 30]


@only("ftp")
def test_a_file_waits_out_its_quiet_time_and_the_source_is_due_again_then(feed):
    feed.put("v.bin")
    source = feed.source(quiet_s=100, interval_s=3600)
    run_polls(source, 3)
    assert received() == []
    assert source.due_at == SeenFile.objects.get().time


@only("ftp")
def test_a_file_that_grows_between_listing_and_download_is_not_stored(feed, monkeypatch):
    feed.put("v.bin", b"half")
    monkeypatch.setattr(feed, "opens", lambda path: feed.put("v.bin", b"half and half"))
    source = feed.source()
    run_polls(source)
    assert received() == []
    run_polls(source)
    assert Volume.objects.get().file.read() == b"half and half"


@only("old ftp")
def test_a_polled_volume_is_processed(feed, tasks_run):
    data, name = storm_file()
    feed.put(name, data)
    run_polls(feed.source())
    volume = Volume.objects.get()
    assert (volume.status, volume.site_code) == ("done", "Z0001")


@only("sftp")
def test_soundings_are_imported_and_a_bad_one_is_named_and_not_fetched_again(feed):
    feed.put("24050308.000", SOUNDING.encode("gbk"))
    feed.put("24050320.000", b"not a sounding")
    source = feed.source(content="soundings")
    run_polls(source, 3)
    assert list(Sounding.objects.values_list("station", "time")) == [("54511", datetime(2024, 5, 3, tzinfo=UTC))]
    assert source.last_error.startswith("/24050320.000: this is not a sounding")
    assert (len(feed.downloads), received(), source.failing) == (2, [], False)


@only("folder")
def test_a_sounding_with_no_time_inside_takes_that_of_its_name(feed):
    feed.put("bmx_200804112000.txt", real("soundings/bmx_sounding_20080411_12Z.txt").read_bytes())
    site = Site.objects.create(code="KHTX", latitude=34.9, longitude=-86.1, altitude_m=560)
    run_polls(feed.source(content="soundings", clock="beijing", site=site))
    assert Sounding.objects.get().time == datetime(2008, 4, 11, 12, tzinfo=UTC)


def test_dated_folders_of_every_radar_are_read_from_the_given_time_on(feed):
    now = timezone.now()
    names = [f"{code}/{now - timedelta(days=age):%Y/%m%d}/a.bin" for age, code in enumerate(["Z9240", "Z9010"] * 3)]
    for name in (*names, f"other/{now:%Y/%m%d}/a.bin"):
        feed.put(name)
    source = feed.source("/Z*/{YYYY}/{MMDD}", since=now - timedelta(days=3))
    run_polls(source)
    assert received() == names[:4]
    assert Volume.objects.earliest("pk").given_site_code == "Z9240"
    assert source.last_error == ""


@only("ftp", "http")
def test_after_an_outage_the_newest_comes_first_and_new_files_pass_the_backlog(feed, monkeypatch):
    now = timezone.now()
    week_ago = now - timedelta(days=7)
    source = feed.source("/{YYYY}{MM}{DD}", created_at=week_ago, caught_up_at=week_ago)
    missed = [put_dated(feed, now - timedelta(days=age, minutes=10)) for age in range(7)]
    run_polls(source, 1)
    monkeypatch.setattr(polling, "TURN_S", 0)  # one piece of work a poll
    run_polls(source, 2)
    assert received() == missed[:2]
    assert source.catching_up and source.due_at <= timezone.now()
    fresh = put_dated(feed, now)
    run_polls(source, 2)
    assert fresh in received() and missed[3] not in received()
    run_polls(source, 20)
    assert [name for name in received() if name != fresh] == missed
    assert len(feed.downloads) == 8
    assert not source.catching_up and source.caught_up_at > now
    feed.requests.clear()
    run_polls(source, 1)
    assert not any(missed[3][:8] in path for path in feed.requests)


@only("folder")
def test_days_missed_while_a_disk_was_not_mounted_are_still_taken(feed):
    source = feed.source("/{YYYYMMDD}", created_at=timezone.now() - timedelta(days=5))
    run_polls(source)
    name = put_dated(feed, timezone.now() - timedelta(days=4))
    run_polls(source)
    assert received() == [name]


@only("ftp", "http")
def test_files_before_the_given_time_are_skipped(feed):
    os.utime(feed.put("old.bin"), (1e9, 1e9))
    for name in ("v_202406010759.bin", "v_202406010801.bin"):
        feed.put(name)
    run_polls(feed.source(since=datetime(2024, 6, 1, 8, tzinfo=UTC)))
    assert feed.downloads == ["v_202406010801.bin"]


@only("folder", "old ftp", "sftp")
def test_links_to_files_are_followed_and_links_to_folders_are_not(feed):
    target = feed.put("store/v.bin")
    (feed.folder / "in").mkdir()
    (feed.folder / "in/latest.bin").symlink_to(target)
    (feed.folder / "in/today").symlink_to(target.parent)
    run_polls(source := feed.source("/in"), 3)
    assert (received(), source.last_error) == (["latest.bin"], "")
