from datetime import datetime, timedelta
from uuid import NAMESPACE_URL, UUID, uuid5

from django.contrib.gis.geos import MultiPoint, Point

from products.cases.models import Case, widened
from products.cases.reruns import comparison
from radar.simulator.demo import demo_hailfall, demo_scene

_NOTES = """\
模拟数据，并非真实天气。一个超级单体和一个脉冲风暴先后降雹，附近的强降水未降雹；S 波段和 C 波段雷达各一部。

Simulated, not real weather. A supercell and a pulse storm drop hail, and the heavy rain near them drops none. \
One S-band and one C-band radar see them."""


def before_volumes(end: datetime) -> None:
    """The case is made before the volumes come, so that no second case is suggested for the day."""
    extent = MultiPoint([Point(seen.longitude, seen.latitude) for seen in demo_hailfall(end)]).extent
    case = {
        "name": "模拟个例：华北超级单体 Simulated supercell",
        "since": demo_scene(end).start,
        "until": end + timedelta(minutes=6),
        "geometry": widened(extent, 25),
        "notes": _NOTES,
        "tags": ["超级单体", "三体散射", "supercell"],
        "simulated": True,
    }
    Case.objects.get_or_create(key=_key(end), defaults=case)


def after_volumes(end: datetime) -> None:
    case = Case.objects.get(key=_key(end))
    if not case.reruns.exists():
        comparison.start(case, "POSH ≥ 80, 50 km²", {"hda.posh_percent": 80, "cappi_area.area_km2": 50})


def _key(end: datetime) -> UUID:
    return uuid5(NAMESPACE_URL, f"hailsite:demo:{end.timestamp()}")
