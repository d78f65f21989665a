"""From a stored file to a radar volume with a known place and a believable time."""

from dataclasses import replace
from datetime import timedelta

from django.contrib.gis.geos import Point

from products.common.reality import LIVE_AGE
from products.common.storage import using_storage
from products.ingest import handover
from products.ingest.models import Volume
from products.network.models import Site
from radar import volume as science
from radar.formats import PartInfo, group_parts, join, part_info, read_volume
from radar.model.clock import BEIJING_OFFSET
from radar.text import InputError, Text

_CLOCKS_DIFFER = timedelta(minutes=2)
_CLOCK_DRIFT = timedelta(minutes=15)


def read(row: Volume) -> science.Volume:
    name, data = handover.find(row) or (row.name, _stored(row))
    volume = read_volume(data, name)
    code = (volume.site.code or row.given_site_code).upper()[:16]
    if volume.site.located and part_info(volume).lacks_reflectivity and not Site.objects.filter(code=code).exists():
        place = Point(volume.site.longitude, volume.site.latitude, srid=4326)
        code = Site.objects.filter(file_position__equals=place).values_list("code", flat=True).first() or code
    return _check_clock(replace(volume, site=replace(volume.site, code=code or None)), row)


def _stored(row: Volume) -> bytes:
    with using_storage(), row.file.open("rb") as file:
        return file.read()


def _check_clock(volume: science.Volume, row: Volume) -> science.Volume:
    ahead = volume.time - row.received_at
    if ahead <= _CLOCK_DRIFT:
        return volume
    if -LIVE_AGE <= ahead - BEIJING_OFFSET <= _CLOCK_DRIFT:
        note = Text(
            "the file's clock was 8 hours ahead on arrival, and is taken as Beijing time",
            "文件到达时其时钟快了 8 小时，已按北京时处理",
        )
        return replace(volume, time=volume.time - BEIJING_OFFSET, notes=(*volume.notes, note))
    raise InputError(
        f"its time, {volume.time:%Y-%m-%d %H:%M} UTC, was in the future when it arrived; check the radar's clock",
        f"文件时间 {volume.time:%Y-%m-%d %H:%M}（世界时）晚于到达时间，请检查雷达的时钟",
    )


def clock_doubt(volume: science.Volume, row: Volume) -> Text | None:
    """A scan cannot begin after its file has arrived."""
    if (ahead := volume.time - row.received_at) <= _CLOCKS_DIFFER:
        return None
    minutes = round(ahead / timedelta(minutes=1))
    return Text(f"its time was {minutes} minutes ahead of the server's clock", f"资料时间比服务器时钟快 {minutes} 分钟")


def assemble(files: list[Volume], known: dict[int, science.Volume]) -> science.Volume:
    """The fullest volume that the files give. `known` has those already read, by id."""
    kept = [file for file in files if file.file]
    volumes = [known.get(file.pk) or read(file) for file in kept]
    candidates = [join([volumes[index] for index in group]) for group in group_parts(infos_of(kept))]
    return max(candidates, key=_fullness)


def _fullness(volume: science.Volume) -> tuple[int, ...]:
    info = part_info(volume)
    return not info.lacks_reflectivity, volume.complete, len(volume.sweeps), len(volume.cuts), len(info.moments)


def infos_of(files: list[Volume]) -> list[PartInfo]:
    return [PartInfo(**file.part_info) for file in files if file.part_info]
