"""Opening a case archive, and refusing what is not one, is damaged or is too large."""

import zipfile
import zlib
from typing import IO, TypeVar

import msgspec
from django.conf import settings
from django.utils import timezone

from products.cases.archive import layout
from products.cases.models import EARLIEST, LONGEST_CASE
from radar.judge.judging import SHANGHAI_TERMS
from radar.output.archive import Archive
from radar.text import InputError

Record = TypeVar("Record")

_LARGEST_JSON_BYTES = 64 * 2**20
_LARGEST_IN_UPLOADS = 100  # the whole archive, unpacked, as a multiple of the limit on one upload
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


def damaged(cause: object) -> InputError:
    detail = " ".join(str(cause).split())[:200]
    return InputError(f"the case archive is damaged ({detail})", f"个例存档已损坏（{detail}）")


def _foreign() -> InputError:
    return InputError("this is not a Hailsite case archive", "这不是 Hailsite 个例存档")


def _too_large(what: str, limit_bytes: int) -> InputError:
    megabytes = limit_bytes >> 20
    return InputError(
        f"the case archive is too large: {what} unpacks to more than {megabytes} MB",
        f"个例存档过大：{what} 解压后超过 {megabytes} MB",
    )


class Reader:
    """Members are asked for by the layout's names, so a name inside the zip file never becomes a path."""

    def __init__(self, file: IO[bytes]) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except (*_BROKEN_ZIP, OSError):
            file.seek(0)
            if file.read(4) != b"PK\x03\x04":
                raise _foreign() from None
            raise InputError("the case archive is damaged or cut short", "个例存档已损坏或不完整") from None
        if layout.MANIFEST not in self._zip.namelist():
            raise _foreign()
        most_bytes = _LARGEST_IN_UPLOADS * settings.MAX_UPLOAD_BYTES
        if sum(member.file_size for member in self._zip.infolist()) > most_bytes:
            raise _too_large("zip", most_bytes)
        data = self.read(layout.MANIFEST, _LARGEST_JSON_BYTES)
        try:
            version = _decode(data, layout.Heading).version
        except InputError:
            raise _foreign() from None
        if version != layout.VERSION:
            raise InputError(
                f"the case archive has version {version}, and this Hailsite reads version {layout.VERSION}",
                f"个例存档的版本为 {version}，本程序只能读取版本 {layout.VERSION}",
            )
        self.manifest = _decode(data, layout.Manifest)

    def read(self, name: str, limit_bytes: int | None = None) -> bytes:
        """A whole member, checked against its checksum."""
        limit_bytes = limit_bytes or settings.MAX_UPLOAD_BYTES
        try:
            member = self._zip.getinfo(name)
        except KeyError:
            raise InputError(f"the case archive is damaged: it lacks {name}", f"个例存档已损坏：缺少 {name}") from None
        if member.file_size > limit_bytes:
            raise _too_large(name, limit_bytes)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without bound
            raise damaged(f"{name}: compression method {member.compress_type}")
        try:
            with self._zip.open(member) as stream:
                return stream.read(member.file_size + 1)
        except (*_BROKEN_ZIP, OSError) as error:
            raise damaged(f"{name}: {error}") from None

    def volume(self, number: int) -> layout.VolumeEntry:
        name = layout.volume_member(number)
        entry = _decode(self.read(name, _LARGEST_JSON_BYTES), layout.VolumeEntry)
        case, measurement = self.manifest.case, entry.measurement
        scan, count = measurement.scan, len(measurement.cells)
        owners = [outline.cell for outlines in (measurement.cores, measurement.spikes) for outline in outlines]
        faults = {
            "site": all(site.code != entry.site for site in self.manifest.sites) or not scan.site.located,
            "time": not scan.time.tzinfo or not EARLIEST <= scan.time <= timezone.now() + LONGEST_CASE,
            "simulated": scan.simulated != case.simulated,
            "cells": len(entry.cells) != count or any(owner not in (None, *range(count)) for owner in owners),
            "tracks": len({cell.track for cell in entry.cells}) != len(entry.cells),
            "history": any(not cell.history.steps or cell.history.time != scan.time for cell in entry.cells),
            "overrules": any(term not in SHANGHAI_TERMS for cell in entry.cells for term in cell.overrules),
        }
        if wrong := [field for field, faulty in faults.items() if faulty]:
            raise damaged(f"{name}: {', '.join(wrong)}")
        return entry

    def fields(self, number: int) -> bytes:
        data = self.read(layout.fields_member(number))
        Archive(data)  # raises InputError unless the map can open it
        return data


def _decode(data: bytes, kind: type[Record]) -> Record:
    try:
        return msgspec.json.decode(data, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise damaged(error) from None
