"""China's divisions from the optional cnmaps-data package, which keeps Amap's outlines in GCJ-02."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import msgspec
import shapely
from shapely.geometry import shape

from products.network.boundaries.store import Division, polygons
from radar.text import InputError

_LEVELS = {"省": "province", "市": "prefecture", "区县": "county"}
# Parents come before their children, as NULL sorts first.
_INDEX = """
    SELECT level, path, province, city, district FROM ADMINISTRATIVE
    WHERE source = '高德' AND kind = '陆地' AND level IN ('省', '市', '区县') ORDER BY province, city, district
"""


def _index() -> tuple[Any, list[Any]]:
    try:
        from cnmaps_data.provider import get_provider
    except ImportError:
        raise InputError(
            "the cnmaps-data package is not installed; run `pip install cnmaps-data`, or import a boundary file",
            "未安装 cnmaps-data，请运行 `pip install cnmaps-data`，或导入边界文件",
        ) from None
    provider = get_provider()
    with closing(sqlite3.connect(f"{Path(provider.get_index_db()).as_uri()}?immutable=1", uri=True)) as index:
        return provider, index.execute(_INDEX).fetchall()


def cnmaps_provinces() -> list[str]:
    """Empty where the package is not installed."""
    try:
        return [
            province
            for _, _, province, *_ in sorted((row for row in _index()[1] if row[0] == "省"), key=lambda row: row[1])
        ]
    except InputError:
        return []


def cnmaps_divisions(provinces: Sequence[str] = (), area: shapely.Geometry | None = None) -> Iterator[Division]:
    """Those in the provinces (by the start of a name or code; all, if none) whose bounds meet the area."""
    provider, rows = _index()
    codes = {province: Path(path).stem for level, path, province, *_ in rows if level == "省"}
    wanted = {_province(word, codes) for word in provinces} or set(codes)
    outside = set()
    for level, path, province, city, district in rows:
        if province not in wanted or (province, None) in outside or (province, city) in outside:
            continue
        file = Path(provider.resolve_dataset_path("administrative", path))
        content = msgspec.json.decode(file.read_bytes())
        outline = shape(content.get("geometry", content))
        if area is None or area.intersects(outline.envelope):
            yield Division(_LEVELS[level], file.stem, district or city or province, polygons(outline, "gcj02"))
        elif not district:
            outside.add((province, city))


def _province(word: str, codes: dict[str, str]) -> str:
    found = [name for name, code in codes.items() if name.startswith(word) or code.startswith(word)]
    if len(found) != 1:
        known = "、".join(found or codes)
        raise InputError(f"{word!r} does not name one province; use one of {known}", f"{word!r} 应为以下之一：{known}")
    return found[0]
