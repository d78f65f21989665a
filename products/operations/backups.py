"""What is known of the backups: when the next is due, and whether they are a fault."""

import os
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from products.notices.faults import Trouble
from products.operations import restores
from products.operations.models import Backup, Safeguards

# Before the first backup, when there is little to keep yet, and between tries after a failure.
_PAUSE = timedelta(hours=1)


@dataclass(frozen=True)
class Standing:
    wanted: Safeguards
    newest: Backup | None  # of the good ones, scheduled or not
    failed: Backup | None  # the last scheduled try, if it failed
    age_s: float | None
    overdue: bool

    @property
    def bad(self) -> bool:
        return self.overdue or self.failed is not None


def scheduled() -> QuerySet[Backup]:
    """The good ones, newest first. They are in the order of their making, whatever the clock said."""
    return Backup.objects.filter(scheduled=True, size_bytes__isnull=False).order_by("-pk")


def _last_try() -> Backup | None:
    return Backup.objects.filter(scheduled=True).exclude(size_bytes=None, error="").order_by("pk").last()


def _began() -> datetime:
    """When this installation was made or upgraded, or else restored and released."""
    if restore := restores.latest():
        return restore.released_at or restore.time
    return MigrationRecorder.Migration.objects.aggregate(time=Max("applied"))["time"]


def is_due(wanted: Safeguards, now: datetime) -> bool:
    """Also when the settings have been saved since the last try, or the last backup's file is gone."""
    if not wanted.every_h:
        return False
    if not (last := _last_try()):
        return wanted.edited_at is not None or abs(now - _began()) >= _PAUSE
    gone = not last.error and not os.path.exists(last.path)  # noqa: PTH110  (a share that has dropped must not raise)
    if gone or (wanted.edited_at and last.time < wanted.edited_at <= now):
        return True
    return abs(now - last.time) >= (_PAUSE if last.error else timedelta(hours=wanted.every_h))


def standing() -> Standing:
    wanted, now = Safeguards.load(), timezone.now()
    newest = Backup.objects.filter(size_bytes__isnull=False).order_by("pk").last()
    last = _last_try() if wanted.every_h else None
    since = newest or Backup.objects.order_by("pk").first()  # the very first one may hang
    overdue = bool(wanted.every_h and since and now - since.time > timedelta(hours=2 * wanted.every_h))
    age_s = max((now - newest.time).total_seconds(), 0) if newest else None
    return Standing(wanted, newest, last if last and last.error else None, age_s, overdue)


def trouble() -> Trouble | None:
    found = standing()
    if found.failed:
        what = "失败，原因见状态页"
    elif found.overdue:
        what = "尚未完成过" if found.age_s is None else f"已有 {found.age_s // 3600:.0f} 小时未完成"
    else:
        return None
    return Trouble("backup", "数据备份", what, True)


def first_day_step() -> tuple[str, str, bool, tuple[tuple[str, str], ...]]:
    """The title, words, whether it is done, and the links of a step of the first-day list."""
    found = standing()
    if found.failed:
        words = _("The last backup failed. The status page has the cause.")
    elif found.newest and found.newest.beside_data:
        words = _("The backups are in the data folder, and would be lost with it. Choose a folder on another disk.")
    elif found.age_s is not None:
        words = _("Hours since the last backup: %(hours)d.") % {"hours": found.age_s // 3600}
    else:
        words = _("A folder on another disk, and an address that notices when this server stops.")
    done = found.newest is not None and not found.newest.beside_data and not found.bad
    return _("Backups"), words, done, ((_("Set up backups and the heartbeat"), Safeguards.page()),)
