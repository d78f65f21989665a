from urllib.parse import quote

import pytest
from django.contrib.admin.models import LogEntry

from products.sources.models import SeenFile, Source
from tests.products.sources.servers import PASSWORD, USER, only, received, run_polls

LIST = "/admin/sources/source/"
FORM = {"name": "省局", "enabled": "on", "content": "volumes", "clock": "utc", "interval_s": 15, "quiet_s": 4}


@pytest.fixture
def send(client_as):
    client = client_as("admin")
    return lambda path, **fields: client.post(LIST + path, FORM | fields, follow=True).content.decode()


@only("ftp")
def test_a_password_typed_into_the_address_works_and_is_never_shown(feed, send):
    feed.put("<b>_202406010800.bin")
    page = send("add/", address=feed.address.replace("//", f"//{USER}:{PASSWORD}@"), _try="1")
    source = Source.objects.get()
    assert (source.address, source.username, source.password) == (feed.address, USER, PASSWORD)
    assert "files found: 1, the newest being &lt;b&gt;_202406010800.bin" in page
    assert (feed.downloads, source.last_success_at is not None) == ([], True)
    page += send(f"{source.pk}/change/", address=feed.address, username=USER)
    assert Source.objects.get().password == PASSWORD
    assert "w0rd" not in page + str(list(LogEntry.objects.values()))


@pytest.mark.parametrize(
    "fields",
    [
        {"address": f"ftp://u:{quote(PASSWORD)}@host/", "interval_s": 0},
        {"address": f"ftpp://u:{PASSWORD}@host/"},
        {"address": f"u:{PASSWORD}@host/"},
        {"address": f"ftp://u:a/{PASSWORD}@host/"},
        {"address": "ftp://host/{x}", "new_password": PASSWORD},
        {"address": "ftp://host/", "new_password": PASSWORD + "\r\nDELE a"},
        {"address": "/data", "since_0": "0001-01-02", "since_1": "00:00"},
    ],
)
def test_a_refused_form_does_not_show_the_password(send, fields):
    page = send("add/", **fields)
    assert "errorlist" in page and "w0rd" not in page
    assert not Source.objects.exists()


def test_the_data_folder_cannot_be_polled(send, settings):
    assert "own data folder" in send("add/", address=str(settings.MEDIA_ROOT / "received"))


def test_a_stored_password_and_host_key_do_not_move_to_another_server(send):
    source = Source.objects.create(name="a", address="sftp://one/", username=USER, password=PASSWORD, host_key="k")
    assert "enter its password" in send(f"{source.pk}/change/", address="sftp://two/", username=USER)
    send(f"{source.pk}/change/", address="sftp://two/", username=USER, new_password="other")
    assert list(Source.objects.values_list("address", "password", "host_key")) == [("sftp://two/", "other", "")]


@only("sftp")
def test_a_forgotten_host_key_is_pinned_anew(feed, send):
    source = feed.source(host_key="ssh-ed25519 SHA256:old")
    assert "host key has changed" in send("", action="try_now", _selected_action=source.pk)
    send("", action="forget_host_key", _selected_action=source.pk)
    assert "has no file to take" in send("", action="try_now", _selected_action=source.pk)
    assert Source.objects.get().host_key.endswith(feed.key.fingerprint)
    assert "SHA256:old" in LogEntry.objects.get().change_message


@only("folder")
def test_deleting_a_source_keeps_its_volumes(feed, send):
    feed.put("v.bin")
    run_polls(source := feed.source())
    send(f"{source.pk}/delete/", post="yes")
    assert (Source.objects.count(), SeenFile.objects.count(), received()) == (0, 0, ["v.bin"])


def test_only_administrators_see_sources(client_as):
    assert client_as("forecaster").get(LIST).status_code == 403
