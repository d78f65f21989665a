import errno
import fcntl
import os
import subprocess
import time
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path

import pytest
from django.conf import settings as product_settings
from django.db import connection
from django.utils import timezone

from products.ingest.models import Volume
from products.sources import tree, watch
from products.sources.models import SeenFile
from products.sources.places import folder
from radar.formats.limits import Limit
from radar.text import InputError
from tests.products.sources.servers import Feed, received
from tests.stack import HAILSITE, eventually

pytestmark = pytest.mark.django_db


def fail(number):
    def refuse(*_, **__):
        raise OSError(number, os.strerror(number))

    return refuse


@pytest.fixture
def put(tmp_path):
    return Feed(tmp_path).put


@pytest.fixture
def start(tmp_path, monkeypatch):
    """start() is a watcher with no waits; calling the result runs a few of its steps."""
    for name in ("QUIET_S", "RETRY_FILE_S"):
        monkeypatch.setattr(watch, name, 0)
    monkeypatch.setattr(tree, "_REST_PER_LISTING", 0)
    monkeypatch.setattr(tree, "_COARSEST_CLOCK_S", 0)

    def make(directory=tmp_path):
        watcher = stack.enter_context(closing(watch.Watcher(directory)))
        return lambda count=5: [watcher.step() for _ in range(count)]

    with ExitStack() as stack:
        yield make


@pytest.fixture
def reads(monkeypatch):
    names, read = [], watch.read_finished
    monkeypatch.setattr(watch, "read_finished", lambda file, **given: names.append(file.path) or read(file, **given))
    return names


@pytest.mark.parametrize("kernel_reports", [True, False])
def test_new_renamed_and_changed_files_are_taken_and_left_in_place(start, put, monkeypatch, kernel_reports):
    if not kernel_reports:
        monkeypatch.setattr(tree, "INotify", fail(errno.EMFILE))
    steps = start()
    steps()
    draft = put("Z9240/20240601/a.bin.part", b"first")
    put(".b.bin.Xy12z")
    put("c.bin", b"")
    steps()
    assert received() == []
    path = draft.rename(draft.with_suffix(""))
    steps()
    assert list(Volume.objects.values_list("name", "given_site_code")) == [("Z9240/20240601/a.bin", "Z9240")]
    path.write_bytes(b"second")
    steps()
    assert [volume.file.read() for volume in Volume.objects.order_by("pk")] == [b"first", b"second"]
    assert path.read_bytes() == b"second"


@pytest.mark.parametrize("may_lease", [True, False])
def test_a_writer_that_pauses_with_the_file_open_is_waited_for(start, tmp_path, monkeypatch, may_lease):
    if may_lease:  # which needs no report, so the writer may have begun before the watcher
        monkeypatch.setattr(tree, "INotify", fail(errno.EMFILE))
    else:
        monkeypatch.setattr(fcntl, "fcntl", fail(errno.EACCES))
    steps = start()
    steps()
    with (tmp_path / "v.bin").open("wb", buffering=0) as writer:
        writer.write(b"half")
        steps()
        assert received() == []
        writer.write(b" and half")
    steps()
    assert Volume.objects.get().file.read() == b"half and half"


def test_a_file_that_is_appended_to_waits_until_it_is_quiet(start, put, monkeypatch):
    clock = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(watch, "QUIET_S", 0.5)
    steps = start()
    for size in range(1, 6):
        put("v.bin", b"a" * size)
        steps()
        clock[0] += 0.4
        steps()
    assert received() == []
    clock[0] += 0.2
    steps()
    assert Volume.objects.get().size_bytes == 5


def test_the_newest_goes_first_and_an_arrival_passes_the_backlog(start, put, monkeypatch):
    names = [f"v_20240601080{minute}.bin" for minute in range(4)]
    for index in (2, 0, 3, 1):
        put(names[index])
    take = watch.take_volume

    def take_slowly(*arguments):
        take(*arguments)
        if len(received()) == 1:
            put("v_200001010000.bin")
            time.sleep(watch.TICK_S)

    monkeypatch.setattr(watch, "take_volume", take_slowly)
    start()()
    assert received() == [names[3], "v_200001010000.bin", names[2], names[1], names[0]]


def test_a_restart_reads_only_what_is_new_and_forgets_what_is_long_gone(start, put, reads):
    put("kept.bin")
    gone = put("gone.bin")
    start()()
    gone.unlink()
    SeenFile.objects.update(time=timezone.now() - timedelta(days=31))
    reads.clear()
    new = put("new.bin")
    start()()
    assert reads == [str(new)]
    assert SeenFile.objects.count() == 2


def test_an_idle_step_looks_at_a_fixed_number_of_files(start, put, monkeypatch, django_assert_num_queries):
    for number in range(1000):
        put(f"{number % 4}/{number}.bin")
    monkeypatch.setattr(watch, "take_volume", lambda *_: None)
    steps = start()
    eventually(lambda: steps() and SeenFile.objects.count() == 1000)
    looks = []
    monkeypatch.setattr(watch, "look_at", lambda path: looks.append(path) or folder.look_at(path))
    monkeypatch.setattr(tree, "entries_of", fail(errno.EIO))
    with django_assert_num_queries(0):
        steps(11)
    assert len(looks) == len(set(looks)) == 1000


def test_odd_files_stop_no_other(start, put, tmp_path, monkeypatch, caplog):
    (tmp_path / os.fsdecode("沈阳.bin".encode("gbk"))).write_bytes(b"gbk")
    put("line\nbreak.bin")
    put("large.bin", b"x" * 101)
    locked, vanishing = put("locked.bin"), put("vanishing.bin")
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "dangling").symlink_to("nowhere")
    monkeypatch.setattr(watch, "FILE_BYTES", Limit(100, "bytes", "字节数"))
    real_open = os.open

    def open_unless_locked(path, *arguments, **options):
        vanishing.unlink(missing_ok=True)
        return (fail(errno.EACCES) if path == str(locked) else real_open)(path, *arguments, **options)

    steps = start()
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", open_unless_locked)
        steps()
    assert sorted(received()) == ["line\ufffdbreak.bin", "沈阳.bin"]
    assert caplog.text.count("locked.bin will be tried again") == caplog.text.count("large.bin is left out") == 1
    steps()
    assert received()[2:] == ["locked.bin"]


def test_a_watched_folder_may_vanish_and_return(start, put, tmp_path):
    first = put("in/a.bin")
    steps = start(tmp_path / "in")
    steps()
    first.parent.rename(tmp_path / "away")
    steps()
    put("in/b.bin")
    steps()
    assert received() == ["a.bin", "b.bin"]


def test_the_data_folder_is_never_taken_in(start, put, tmp_path, settings):
    settings.DATA_DIR = put("data/secret-key").parent
    put("v.bin")
    start()()
    assert received() == ["v.bin"]
    with pytest.raises(InputError, match="own data folder"):
        start(tmp_path / "data")


def test_files_wait_while_the_disk_is_full(start, put, settings, caplog):
    put("v.bin")
    settings.MIN_FREE_BYTES = 2**60
    steps = start()
    steps()
    assert (received(), caplog.text.count("The disk is full")) == ([], 1)
    settings.MIN_FREE_BYTES = 0
    steps()
    assert received() == ["v.bin"]


@pytest.mark.django_db(transaction=True)
def test_files_wait_while_the_database_is_away(start, put, monkeypatch):
    running = start()
    running()
    put("v.bin")
    with monkeypatch.context() as patch:
        patch.setitem(connection.settings_dict, "NAME", "not_there")
        connection.connection.close()
        assert running()[-1] == start()()[-1] == watch.RETRY_STORING_S
    running()
    assert received() == ["v.bin"]


@pytest.mark.django_db(transaction=True)
def test_the_command_takes_a_file_and_stops_on_sigterm(put, tmp_path):
    database = connection.settings_dict
    host = str(Path(database["HOST"])).replace("/", "%2F")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")} | {
        "DATABASE_URL": f"postgres://{database['USER']}@{host}/{database['NAME']}",
        "HAILSITE_DATA_DIR": str(product_settings.DATA_DIR),
        "HAILSITE_SUPERVISED": "1",
    }
    with subprocess.Popen([HAILSITE, "run", "watcher", "--watch", tmp_path], env=environment) as process:
        try:
            put("v.bin")
            eventually(lambda: received() or process.poll() is not None)
            process.terminate()
            assert (process.wait(30), received()) == (0, ["v.bin"])
        finally:
            process.kill()
