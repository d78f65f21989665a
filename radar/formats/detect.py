"""Which reader a payload needs, or what it is instead."""

import io
import re
from collections.abc import Callable

from radar.formats import cc, cfradial, nexrad, odim, sa, sc, standard
from radar.formats.netcdf import check_container
from radar.formats.scan import Scan, damaged_as, not_a_volume, text_of
from radar.text import InputError

_LEVEL_III_PRODUCTS = {58: (" (storm tracks)", "（风暴追踪）"), 59: (" (hail index)", "（冰雹指数）")}
_OTHER_ARCHIVES = {
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7z",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x1f\x9d": ".Z",
}
_OTHER_FILES = (
    (rb"(\xef\xbb\xbf)?\s*diamond\s+5\s", "a MICAPS sounding", "MICAPS 探空资料"),
    (rb"(\xef\xbb\xbf)?\s*diamond\s|mdfs", "a MICAPS data file", "MICAPS 数据文件"),
    (rb"MOC|.{50}SWAN", "a mosaic product", "雷达拼图产品"),
    (rb".{0,16}(SDUS|NXUS)\d\d ", "a derived product (NEXRAD Level III)", "雷达产品（NEXRAD Level III）"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "an image", "图片"),
    (rb"GRIB", "a GRIB file", "GRIB 文件"),
    (rb"%PDF", "a PDF document", "PDF 文档"),
    (rb"(?i)\s*<(!doctype html|html)", "a web page", "网页"),
    (rb"[^\x00-\x08\x0e-\x1f]+\Z", "a text file", "文本文件"),
)


_OTHER_FORMATS = (
    (rb"\s*(<\?xml[^>]*>\s*)?<(volume|product) version=", "Rainbow"),
    (rb"\x1b\x00.{10}\x1a\x00", "Sigmet IRIS"),
    (rb"(.{4})?UF.{2}\x00", "Universal Format (UF)"),
    (rb"(/IMAGE:|COUNTRY: ?\d)", "Rapic"),
    (rb".{0,40}BUFR", "BUFR"),
    (rb"(SSWB|COMM)\x00", "DORADE"),
)


def read_scan(data: bytes, name: str) -> Scan:
    if data.startswith(b"\x89HDF\r\n\x1a\n"):
        return _read_hdf5(data, name)
    if data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        with damaged_as("NetCDF"):
            return cfradial.read(data, name)
    return _reader(data)(data)


def _read_hdf5(data: bytes, name: str) -> Scan:
    import h5py

    with damaged_as("HDF5"), h5py.File(io.BytesIO(data)) as file:
        check_container(file)
        return odim.read(file) if odim.is_odim(file) else cfradial.read(data, name)


def _reader(data: bytes) -> Callable[[bytes], Scan]:
    if data.startswith(standard.MAGIC) or standard.is_early_phased_array(data):
        return standard.read
    if data.startswith((b"AR2V", b"ARCHIVE2")):
        return nexrad.read
    if data.startswith(b"CINRAD/CC", 116):
        return cc.read
    if data.startswith((b"CINRAD/SC", b"CINRAD/CD"), 100):
        return sc.read
    if sa.record_length(data):
        return sa.read
    raise _refusal(data)


def _refusal(data: bytes) -> InputError:
    head = data[:1024]
    if not head:
        return InputError("the file is empty", "文件为空")
    for magic, kind in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            return InputError(
                f"{kind} compression is not supported; use bzip2, gzip, zip or tar",
                f"不支持 {kind} 压缩，请改用 bzip2、gzip、zip 或 tar",
            )
    if head[18:20] == b"\xff\xff" and head[:2] == head[30:32] and head[:2] < b"\x01":
        en, zh = _LEVEL_III_PRODUCTS.get(head[1], ("", ""))
        return not_a_volume(f"a derived PUP product{en}", f"PUP 雷达产品{zh}")
    if re.match(rb".{4}BZh[1-9]1AY&SY", head, re.DOTALL):
        return InputError(
            "this is one chunk of a NEXRAD Level II volume; join the volume's chunks in order into one file",
            "这是 NEXRAD Level II 体扫的一个分块；请把该体扫的各分块按顺序合并为一个文件",
        )
    for pattern, name in _OTHER_FORMATS:
        if re.match(pattern, head, re.DOTALL):
            return InputError(
                f"the {name} format is not supported; convert the file to ODIM or CfRadial",
                f"不支持 {name} 格式，请先转换为 ODIM 或 CfRadial",
            )
    for pattern, en, zh in _OTHER_FILES:
        if re.match(pattern, head, re.DOTALL):
            return not_a_volume(en, zh)
    if model := _unknown_model(head):
        return InputError(f"radar model {model} is not supported", f"不支持 {model} 型雷达的数据格式")
    if head[14:16] == b"\x01\x00" and len(data) < 2 * 4132:
        return InputError("the file is cut short before the end of its first sweep", "文件在第一层扫描结束前被截断")
    return InputError("the content is in no known radar format", "文件内容不属于任何已知的雷达数据格式")


def _unknown_model(head: bytes) -> str | None:
    """Sister models keep the header of SC/CD or CC, with their own name in it."""
    if head.startswith(b"RD") and head[6:8] in (b"\x00\x40", b"\xff\x3f"):  # version 2.0 as a float
        return "CINRAD/CC 2.0"
    for offset in (100, 116):
        if re.match(rb"[A-Z0-9][A-Za-z0-9/ -]{2,18}\0", head[offset : offset + 20]) and head[offset - 1] == 0:
            return text_of(head[offset : offset + 20])
    return None
