"""Scheduled backups, with the real pg_dump. tests/whole/test_deployment.py restores one."""

import json
import shutil
import zipfile
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.contrib.gis.geos import Polygon
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import F
from django.utils import timezone

from hailsite.backup import archive, schedule, writing
from hailsite.backup.restoring import mend_volumes
from hailsite.stack.database import migrate
from products.cases.models import Case
from products.common import outward, tasks
from products.ingest.models import Volume
from products.network.models import Site
from products.operations import backups
from products.operations.faults import tell_of_faults
from products.operations.models import Backup, Fault, Safeguards
from radar.text import InputError

GB = 2**30
ROOM = SimpleNamespace(gb=50)


@pytest.fixture
def folder(db, tmp_path, settings, monkeypatch):
    """The chosen folder, on a disk of 100 GB. Each file in it takes 1 GB, and 6.25 GB must stay free."""
    settings.MEDIA_ROOT = tmp_path / "files"
    (folder := tmp_path / "备份 [1]").mkdir()
    Safeguards.objects.create(pk=1, folder=str(folder), keep=2, edited_at=timezone.now())
    monkeypatch.setattr(
        shutil,
        "disk_usage",
        lambda _: SimpleNamespace(total=100 * GB, free=(ROOM.gb - len(list(folder.iterdir()))) * GB),
    )
    ROOM.gb = 50
    return folder


@pytest.fixture
def quick_dump(monkeypatch):
    """For the tests of the schedule, which need many backups and no database in them."""
    monkeypatch.setattr(writing, "run_client", lambda name, arguments, output: output.write(b"rows" * 100))
    monkeypatch.setattr(archive, "run_client", lambda *_, **__: None)


def later(hours):
    """Lets this much time pass, and tends the backups."""
    Backup.objects.update(time=F("time") - timedelta(hours=hours))
    Safeguards.objects.update(edited_at=F("edited_at") - timedelta(hours=hours))
    schedule.tend()


def kept(folder):
    assert set(folder.glob("hailsite-*")) == {Path(row.path) for row in backups.scheduled()}
    return [Path(row.path) for row in backups.scheduled()]


def spoil(path, member="database.dump"):
    content = bytearray(path.read_bytes())
    content[zipfile.ZipFile(path).getinfo(member).header_offset + 100] ^= 1
    path.write_bytes(content)


def test_a_scheduled_backup_is_private_checked_and_holds_the_key(folder, settings):
    assert not backups.first_day_step()[2]
    tasks.signature(tasks.SCHEDULE["hailsite.tasks.tend_backups"].name).apply()
    (path,) = kept(folder)
    assert path.stat().st_mode & 0o077 == 0
    assert zipfile.ZipFile(path).read("secret-key").decode() == settings.SECRET_KEY
    later(3)
    assert kept(folder) == [path]
    assert backups.first_day_step()[1:3] == ("Hours since the last backup: 3.", True)
    assert 3 * 3600 <= backups.standing().age_s < 4 * 3600

    cut = folder / "cut.zip"  # whole as a zip, so only PostgreSQL can tell
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(cut, "w") as copy:
        copy.writestr("manifest.json", whole.read("manifest.json"))
        copy.writestr("database.dump", whole.read("database.dump")[:-2000])
    with pytest.raises(InputError, match="pg_restore failed"):
        archive.check(cut)


def test_only_the_newest_are_kept_and_other_files_are_never_touched(folder, quick_dump):
    by_hand = folder / "by-hand.zip"
    writing.back_up(by_hand)
    Backup.objects.create(time=timezone.now(), path=str(by_hand), scheduled=False, size_bytes=1)
    made = []
    for _ in range(4):
        later(24)
        made.insert(0, kept(folder)[0])
    assert kept(folder) == made[:2] and len(set(made)) == 4 and by_hand.exists()
    made[0].unlink()
    later(0)
    assert Path(backups.scheduled()[0].path).exists()


def test_the_first_backup_waits_an_hour_and_none_is_made_when_switched_off_or_held(folder, quick_dump):
    Safeguards.objects.all().delete()
    MigrationRecorder.Migration.objects.update(applied=timezone.now())
    assert [backups.is_due(Safeguards(), timezone.now() + timedelta(minutes=m)) for m in (59, 61)] == [False, True]
    Safeguards.objects.create(pk=1, folder=str(folder), every_h=0, edited_at=timezone.now())
    later(100)
    Safeguards.objects.update(every_h=24)
    connection.cursor().execute(outward.HOLD_SQL)
    later(100)
    assert not Backup.objects.exists()


def test_backups_give_way_on_a_filling_disk_but_the_last_whole_one_stays(folder, quick_dump):
    Safeguards.objects.update(keep=7)
    for _ in range(4):
        later(24)
    newest, whole, *_ = kept(folder)
    ROOM.gb = 9  # room for the draft and one more
    later(24)
    assert kept(folder)[1:] == [newest] and not whole.exists()
    spoil(kept(folder)[0])
    ROOM.gb = 6
    later(24)
    assert list(folder.iterdir()) == [newest]
    assert "no room" in backups.standing().failed.error


def test_a_backup_that_fails_its_check_replaces_nothing_and_is_a_fault_until_one_succeeds(
    folder, quick_dump, monkeypatch, client_as
):
    def faults():
        tell_of_faults()
        return list(Fault.objects.filter(subject="backup").values_list("label", flat=True))

    Safeguards.objects.update(keep=1)
    later(0)
    good = kept(folder)
    assert faults() == []
    with monkeypatch.context() as bad_disk:
        bad_disk.setattr(writing, "check", lambda path: (spoil(path), archive.check(path)))
        later(24)
    assert list(folder.iterdir()) == good and faults() == ["数据备份"] and not backups.first_day_step()[2]
    assert "The backup has failed" in client_as("forecaster").get("/duty/").text
    later(0.9)
    assert kept(folder) == good
    later(0.2)
    assert kept(folder) != good and faults() == []
    Backup.objects.update(time=timezone.now() - timedelta(hours=49))
    assert backups.trouble().what == "已有 49 小时未完成" and faults() == ["数据备份"]


def test_a_folder_that_has_gone_is_not_made_and_an_interrupted_backup_leaves_nothing(folder, quick_dump):
    folder.rmdir()
    later(0)
    assert "there is no folder" in backups.standing().failed.error and not folder.exists()
    folder.mkdir()
    (folder / ".hailsite-1.zip-draft").mkdir()
    Backup.objects.create(time=timezone.now(), path=str(folder / "hailsite-1.zip"), scheduled=True)
    later(0)
    assert list(folder.iterdir()) == [] and "server stopped" in backups.standing().failed.error


def test_old_radar_files_are_left_out_unless_a_case_needs_them_and_a_restore_forgets_them(folder, quick_dump):
    site = Site.objects.create(code="Z0001", latitude=35, longitude=115, altitude_m=50, band="S")

    def volume(name, days, status="done", **more):
        time = timezone.now() - timedelta(days=days)
        files = {
            column: default_storage.save(f"{top}/2024/{name}", ContentFile(b"1"))
            for column, top in (("file", "received"), ("archive", "fields"))
        }
        times = dict.fromkeys(("time", "received_at", "status_at"), time)
        return Volume.objects.create(name=name, size_bytes=1, site=site, status=status, **times | files | more)

    volume("new", 0.5), volume("waiting", 5, "waiting"), volume("old-part", 5, merged_into=volume("old", 5))
    volume("part", 9, merged_into=(of_case := volume("case", 9)))
    area = Polygon.from_bbox((114, 34, 116, 36))
    Case.objects.create(name="a", since=of_case.time, until=of_case.time + timedelta(hours=1), geometry=area)
    default_storage.save("reports/1.jpg", ContentFile(b"1"))
    later(0)
    backup = zipfile.ZipFile(kept(folder)[0])
    names = {name.removeprefix("files/") for name in backup.namelist() if name.startswith("files/")}
    wanted = {"new", "waiting", "case", "part"}
    assert names == {"reports/1.jpg", *(f"{top}/2024/{name}" for top in ("received", "fields") for name in wanted)}
    mend_volumes(names, thinned=bool(json.loads(backup.read("manifest.json"))["radar_since"]))
    assert {one.name for one in Volume.objects.all() if one.file or one.archive} == wanted
    assert not Volume.objects.filter(status="queued").exists()

    Safeguards.objects.update(radar_days=None)
    later(24)
    assert "files/received/2024/old" in zipfile.ZipFile(kept(folder)[0]).namelist()


def test_code_that_is_older_than_its_database_refuses_to_start(db):
    MigrationRecorder.Migration.objects.create(app="alerts", name="9999_later")
    with pytest.raises(InputError, match=r"later version of Hailsite \(it has the migration alerts.9999_later\)"):
        migrate()
