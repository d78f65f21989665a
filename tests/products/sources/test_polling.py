import os
import socket
import threading
from datetime import UTC, datetime, timedelta

import paramiko
import pytest
from django.utils import timezone

from products.ingest.models import Volume
from products.network.models import Sounding
from products.sources import polling, tasks
from products.sources.models import SeenFile, Source
from products.sources.places import base
from radar.formats.limits import Limit
from tests.products.sources import servers
from tests.products.sources.servers import PASSWORD, received, run_polls
from tests.stack import eventually
from tests.volumes import storm_file

pytestmark = pytest.mark.django_db
SOUNDING = """diamond 5 探空
2024 05 03 08 1
54511 116.28 39.93 1000 18
 900 100 20 12 180 3
 700 311 6 -2 250 10
 500 571 -21 -40 270 25
"""


def only(*kinds):
    return pytest.mark.parametrize("feed", kinds, indirect=True)


remote = only("ftp", "old ftp", "sftp", "http")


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


@remote
def test_a_forbidden_or_oversized_file_stops_no_other(feed, monkeypatch):
    monkeypatch.setattr(polling, "FILE_BYTES", Limit(100, "bytes", "字节数"))
    monkeypatch.setattr(polling, "RETRY_FILE", timedelta(0))
    feed.put("v_202406010803.bin", b"x" * 101)
    feed.put("v_202406010802.bin")
    feed.put("v_202406010801.bin")
    feed.forbidden.add("v_202406010802.bin")
    source = feed.source()
    run_polls(source)
    assert feed.downloads == received() == ["v_202406010801.bin"]
    assert source.last_error.startswith("/v_202406010802.bin: the server answered") and not source.failing
    feed.forbidden.clear()
    run_polls(source, 1)
    assert feed.downloads == ["v_202406010801.bin", "v_202406010802.bin"]


@only("http")
def test_a_download_of_unstated_size_ends_at_the_limit(feed, monkeypatch):
    monkeypatch.setattr(polling, "FILE_BYTES", Limit(100, "bytes", "字节数"))
    feed.put("v.bin")
    feed.pages["/v.bin"] = (200, {}, b"x" * 1000)
    run_polls(source := feed.source())
    assert (received(), source.last_error) == ([], "/v.bin: over the limit of 100 bytes")


@only("folder")
def test_a_full_disk_loses_nothing(feed, settings):
    feed.put("v.bin")
    settings.MIN_FREE_BYTES = 2**60
    run_polls(source := feed.source())
    assert (source.failing, source.last_error) == (True, "Hailsite's disk is full")
    settings.MIN_FREE_BYTES = 0
    run_polls(source, 1)
    assert (source.failing, received()) == (False, ["v.bin"])


def test_a_wrong_folder_is_named(feed):
    run_polls(source := feed.source("/typo/{YYYYMMDD}"), 1)
    assert source.failing and source.last_error.endswith("/typo: there is no such file or folder")


@remote
def test_a_wrong_password_is_reported_and_not_repeated(feed, caplog):
    run_polls(source := feed.source(password="错的-secret"), 1)
    assert source.failing and source.last_success_at is None
    assert "refused the login" in source.last_error and "拒绝登录" in source.last_error_zh
    logged = " ".join(record.getMessage() for record in caplog.records if not record.name.startswith("pyftpdlib"))
    assert "refused the login" in logged
    assert "secret" not in source.last_error + source.last_error_zh + logged


@pytest.mark.parametrize("scheme", ["ftp", "sftp", "http", "https"])
def test_silent_and_closed_servers_are_told_apart(scheme, silent_port, tmp_path, monkeypatch):
    monkeypatch.setattr(base, "SILENCE_LIMIT_S", 0.1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for port, words in ((silent_port, "did not answer in time"), (closed.getsockname()[1], "refused the conn")):
            run_polls(source := servers.Feed(tmp_path, f"{scheme}://127.0.0.1:{port}").source(), 1)
            assert words in source.last_error


@only("sftp")
def test_a_changed_host_key_gets_no_password(feed):
    run_polls(source := feed.source(), 1)
    pinned = f"ecdsa-sha2-nistp256 {feed.key.fingerprint}"
    assert source.host_key == pinned
    feed.key = paramiko.ECDSAKey.generate()
    run_polls(source, 1)
    assert source.failing and feed.key.fingerprint in source.last_error
    assert (source.host_key, feed.logins) == (pinned, [PASSWORD])


@only("http")
def test_links_and_redirects_are_followed_only_under_the_address(feed):
    for name in ("radar/a.bin", "radar/store/b.bin", "private/c.bin", "radar2/d.bin"):
        feed.put(name)
    with servers.http(feed.folder) as other:
        outside = ["../private/c.bin", "%2e%2e/private/c.bin", "/radar2/d.bin", f"{other.address}/radar/a.bin"]
        links = [*outside, "?C=M", "../", "./", "http://[", f"{feed.address}/radar/a.bin", "moved", "loop"]
        links += [f"away{index}" for index in range(len(outside))]
        feed.pages["/radar/"] = (200, {}, "".join(f'<A HREF="{link}">x</A>' for link in links).encode())
        redirects = {"moved": "store/b.bin", "loop": "loop"} | {f"away{i}": link for i, link in enumerate(outside)}
        feed.pages |= {f"/radar/{name}": (302, {"Location": target}, b"") for name, target in redirects.items()}
        run_polls(source := feed.source("/radar"))
    assert sorted(received()) == ["a.bin", "moved"]
    assert other.requests == []
    assert all(path.startswith("/radar/") and "private" not in path for path in feed.requests)
    assert "redirects outside" in source.last_error


@pytest.mark.django_db(transaction=True)
@only("ftp")
def test_dead_servers_hold_up_neither_the_queue_nor_a_working_source(feed, monkeypatch):
    monkeypatch.setattr(base, "SILENCE_LIMIT_S", 300)
    with socket.create_server(("127.0.0.1", 0), backlog=64) as silent:
        for number in range(20):
            Source.objects.create(name=str(number), address=f"ftp://127.0.0.1:{silent.getsockname()[1]}/{number}")
        feed.put("v.bin")
        feed.source()
        eventually(lambda: tasks.start_polls() or received(), 60)
        assert not Source.objects.filter(failing=True).exists()  # they are all still being waited for
    for thread in threading.enumerate():
        if thread.name == "poll":
            thread.join()
    assert Source.objects.filter(failing=True).count() == 20
    assert feed.downloads == ["v.bin"]
