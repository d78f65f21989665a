"""A volume's map fields in the storage.

The column products stay. The tilts are kept for some days only, and are then read from the radar file on demand.
"""

import io
import mmap
import secrets
from collections.abc import Mapping
from functools import partial
from pathlib import PurePosixPath
from typing import cast

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage

from products.common import scratch
from products.common.database.locks import hold_for_session
from products.common.storage import StorageError, using_storage
from products.ingest.models import Volume
from products.storms.volumes.reading import assemble
from radar import volume as science
from radar.output.archive import WITHOUT_TILTS, Archive, pack
from radar.text import InputError

_GONE = ("the radar data of this volume is no longer stored", "该体扫的雷达数据已不再保存")


def save_fields(row: Volume, volume: science.Volume, fields: Mapping[str, science.PolarField]) -> str:
    """Returns their name in the storage."""
    packed = ContentFile(pack(volume, fields, WITHOUT_TILTS))
    with using_storage():
        name = default_storage.save(f"fields/{volume.time:%Y/%m/%d}/{row.pk}-{secrets.token_hex(4)}", packed)
    scratch.keep(_tilts_name(name), pack(volume, {}))
    return name


def remove_fields(name: str) -> None:
    default_storage.delete(name)
    scratch.drop(_tilts_name(name))


def open_archive(row: Volume) -> Archive:
    try:
        if name := row.archive.name:
            return Archive(_mapped(default_storage.open(name)), partial(_tilts, row.pk, _tilts_name(name)))
    except FileNotFoundError:
        pass
    raise InputError(*_GONE)


def _tilts_name(name: str) -> str:
    return f"{PurePosixPath(name).name}.tilts"


def _tilts(pk: int, name: str) -> Archive:
    if not (file := scratch.find(name)):
        with hold_for_session("tilts", pk, wait=True):  # a map asks for many tiles at once
            if not (file := scratch.find(name)):
                scratch.keep(name, data := pack(_read_again(pk), {}))
                return Archive(data)
    return Archive(_mapped(file))


def _read_again(pk: int) -> science.Volume:
    files = (Volume.objects.filter(pk=pk) | Volume.objects.filter(merged_into=pk)).exclude(file="")
    try:
        if found := list(files.filter(part_info__isnull=False).defer("scan_data").order_by("pk")):
            return assemble(found, {})
    except StorageError:
        pass
    raise InputError(*_GONE)


def _mapped(file: File) -> bytes:
    """Where the storage allows, so that one field is read without the rest."""
    with file:
        try:
            return cast(bytes, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        except (io.UnsupportedOperation, AttributeError, ValueError):
            return file.read()
