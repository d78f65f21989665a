"""Radar files of every supported format, told apart by content and read into one data model."""

from radar.formats.parts import PartInfo, belong_together, group_parts, join, part_info
from radar.formats.reading import read_path, read_volume
from radar.formats.wrapping import is_bundle, members, unpack, unpack_one

__all__ = [
    "PartInfo",
    "belong_together",
    "group_parts",
    "is_bundle",
    "join",
    "members",
    "part_info",
    "read_path",
    "read_volume",
    "unpack",
    "unpack_one",
]
