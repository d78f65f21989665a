"""Makes the backups that are due, and removes old ones. It removes only files that it wrote itself."""

import glob
import logging
import secrets
import shutil
from datetime import timedelta
from pathlib import Path

from django.utils import timezone

from hailsite.backup.archive import check
from hailsite.backup.writing import back_up, draft_prefix, keep_room
from products.common import outward
from products.common.database.locks import hold_for_session
from products.common.storage import DISK_FULL, is_disk_full
from products.operations import backups
from products.operations.disk import Disk
from products.operations.models import Backup, Safeguards
from radar.text import InputError, Text

logger = logging.getLogger(__name__)

# Times the free space that is a fault, so that backups give way before the disk is called full.
_ROOM_FACTOR = 1.25


def tend() -> None:
    """A restored copy waits for its release, since the original may be writing to the same folder."""
    with hold_for_session("backup") as won:
        if not won or outward.is_held():
            return
        _clear_interrupted()
        wanted = Safeguards.load()
        if backups.is_due(wanted, timezone.now()):
            _make(wanted)
        if wanted.backup_folder.is_dir():
            _free_room(wanted.backup_folder)


def _clear_interrupted() -> None:
    for row in Backup.objects.filter(size_bytes=None, error=""):
        path = Path(row.path)
        for draft in path.parent.glob(f"{glob.escape(draft_prefix(path))}*"):
            shutil.rmtree(draft, ignore_errors=True)
        if path.is_file():
            row.size_bytes = path.stat().st_size  # it has its name only once it is checked
        else:
            row.error, row.error_zh = "the server stopped while it was being written", "写入期间服务器停止了"
        row.save()


def _make(wanted: Safeguards) -> None:
    now, folder = timezone.now(), wanted.backup_folder
    # The random part keeps installations apart that share a folder.
    target = folder / f"hailsite-{timezone.localtime(now):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.zip"
    row = Backup.objects.create(time=now, path=str(target), scheduled=True)

    def need_room() -> None:
        keep_room(folder, _free_room(folder))

    try:
        if not wanted.folder:  # a chosen folder is never made: its absence may mean that a share is not mounted
            folder.mkdir(mode=0o700, exist_ok=True)
        back_up(target, None if wanted.radar_days is None else now - timedelta(days=wanted.radar_days), need_room)
        row.size_bytes = target.stat().st_size
    except Exception as error:  # whatever the cause, those on duty must learn that there is no backup
        reason = _reason(error, folder)
        logger.error("the backup failed: %s", reason.en, exc_info=not isinstance(error, InputError | OSError))
        row.error, row.error_zh = reason.en, reason.zh
    row.save()
    Backup.objects.exclude(error="").filter(pk__lt=row.pk).delete()
    if not row.error:
        for old in backups.scheduled()[wanted.keep :]:
            _remove(old)


def _reason(error: Exception, folder: Path) -> Text:
    if isinstance(error, InputError):
        return error.text
    if is_disk_full(error):
        return DISK_FULL
    if isinstance(error, OSError):
        cause = f"{error.filename or folder}: {error.strerror}"
        return Text(f"a file could not be read or written ({cause})", f"文件读写失败（{cause}）")
    return Text("an unexpected error; the log has the cause", "发生意外错误，原因见日志")


def _free_room(folder: Path) -> float:
    """Removes the oldest backups while the disk is short, but never the last whole one. Returns the room to keep."""
    usage = shutil.disk_usage(folder)
    least_bytes = _ROOM_FACTOR * Disk(usage.free, usage.total).least_bytes
    if usage.free < least_bytes and len(rows := [row for row in backups.scheduled() if row.folder == folder]) > 1:
        spared = next(filter(_is_whole, rows), rows[0])
        for row in reversed(rows):
            if row != spared and shutil.disk_usage(folder).free < least_bytes:
                logger.warning("%s is removed, as its disk is nearly full", row.path)
                _remove(row)
    return least_bytes


def _is_whole(row: Backup) -> bool:
    try:
        check(Path(row.path))
    except (InputError, OSError):
        return False
    return True


def _remove(row: Backup) -> None:
    try:
        Path(row.path).unlink(missing_ok=True)
    except OSError as error:
        logger.error("%s could not be removed: %s", row.path, error.strerror)
    else:
        row.delete()
