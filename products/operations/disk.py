"""How full the disk is, and how long it will last."""

import math
import shutil
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.core.files.storage import default_storage
from django.utils import timezone

from products.operations.models import DiskReading

_HOUR, _DAY, _WEEK = timedelta(hours=1), timedelta(days=1), timedelta(days=7)


@dataclass(frozen=True)
class Disk:
    free_bytes: int
    total_bytes: int

    @property
    def least_bytes(self) -> float:
        return max(5 * settings.MIN_FREE_BYTES, self.total_bytes / 20)

    @property
    def low(self) -> bool:
        return self.free_bytes < self.least_bytes

    @property
    def used_bytes(self) -> int:
        return self.total_bytes - self.free_bytes


def disk() -> Disk:
    """Of the stored files where they are in a folder, and else of the data folder."""
    try:
        usage = shutil.disk_usage(default_storage.path(""))
    except (NotImplementedError, FileNotFoundError):
        usage = shutil.disk_usage(settings.DATA_DIR)
    return Disk(usage.free, usage.total)


def take_reading() -> None:
    DiskReading.objects.filter(time__lt=timezone.now() - _WEEK).delete()
    DiskReading.objects.create(time=timezone.now(), used_bytes=disk().used_bytes)


def days_left(present: Disk) -> float | None:
    """Until files are refused, at the faster of the last day's and the last week's growth. None in the first hour."""
    now = timezone.now()
    readings = DiskReading.objects.filter(time__lte=now - _HOUR).order_by("time")
    starts = filter(None, (readings.filter(time__gte=now - period).first() for period in (_DAY, _WEEK)))
    if not (bytes_a_day := [(present.used_bytes - one.used_bytes) / ((now - one.time) / _DAY) for one in starts]):
        return None
    room_bytes = max(present.free_bytes - settings.MIN_FREE_BYTES, 0)
    if max(bytes_a_day) <= 0:
        return math.inf if room_bytes else 0
    return room_bytes / max(bytes_a_day)
