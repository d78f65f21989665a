import socket
import threading
from datetime import timedelta

import paramiko
import pytest
from django.utils import timezone

from products.sources import polling, tasks
from products.sources.models import Source
from products.sources.places import base
from radar.formats.limits import Limit
from tests.products.sources import servers
from tests.products.sources.servers import PASSWORD, only, received, run_polls
from tests.stack import eventually

pytestmark = pytest.mark.django_db
remote = only("ftp", "old ftp", "sftp", "http")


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


@only("ftp", "old ftp")
@pytest.mark.parametrize("how", ["forbidden", "unlisted"])
def test_a_closed_folder_fails_the_poll_and_a_missing_one_does_not(feed, how):
    today = f"{timezone.now():%Y}"
    feed.put("radar/other/a.bin")
    source = feed.source("/radar/{YYYY}")
    run_polls(source)
    assert (source.failing, source.last_error) == (False, "")
    succeeded_at = source.last_success_at
    feed.put(f"radar/{today}/a.bin")
    getattr(feed, how).add(today)
    run_polls(source)
    assert (source.failing, source.last_success_at, "ailed to" in source.last_error) == (True, succeeded_at, True)


def test_an_sftp_server_with_only_ssh_rsa_is_told_apart():
    lists = [
        "curve25519-sha256@libssh.org",
        "ssh-rsa",
        *["aes128-ctr"] * 2,
        *["hmac-sha2-256"] * 2,
        "none",
        "none",
        "",
        "",
    ]
    offer = b"\x14" + bytes(16) + b"".join(len(names).to_bytes(4) + names.encode() for names in lists) + bytes(5)
    padding = 8 + -(len(offer) + 5) % 8

    def serve():
        with listener.accept()[0] as line:
            size = (len(offer) + padding + 1).to_bytes(4)
            line.sendall(b"SSH-2.0-Old\r\n" + size + bytes([padding]) + offer + bytes(padding))
            while line.recv(4096):
                pass

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        source = Source.objects.create(name="old", address=f"sftp://127.0.0.1:{listener.getsockname()[1]}/")
        run_polls(source, 1)
    assert "only outdated host keys, such as ssh-rsa" in source.last_error
