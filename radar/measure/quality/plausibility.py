"""The last guard behind all readers: a volume that cannot be weather was misread, or its radar is at fault."""

from collections.abc import Mapping

import numpy as np

from radar.model.thresholds import Thresholds
from radar.text import InputError, Text
from radar.volume import PolarField

_SPOKES = 3  # interference or damage may fill a few radials, and must not cost the whole volume


def refuse_impossible(fields: Mapping[str, PolarField], thresholds: Thresholds) -> None:
    composite = fields["composite"]
    if not thresholds.switch("quality.refuse_impossible") or composite.table[composite.codes.max()] < 65:
        return
    dbz, giant = composite.values, fields["mehs"].values >= 125
    for where, most_km2, spokes, what in (
        ((dbz >= 85) & giant, 10, 0, Text("deep echo of 85 dBZ or more", "85 dBZ 以上的深厚回波")),
        (dbz >= 75, 100, _SPOKES, Text("75 dBZ or more", "75 dBZ 以上的回波")),
        (dbz >= 65, 5000, _SPOKES, Text("65 dBZ or more", "65 dBZ 以上的回波")),
        (giant, 1000, _SPOKES, Text("hail of 125 mm or more", "125 mm 以上的冰雹")),
    ):
        radials_km2 = np.sort(where @ composite.ranges_km) * composite.gate_km * 2 * np.pi / len(where)
        if radials_km2[: len(where) - spokes].sum() > most_km2:
            area = f"{radials_km2.sum():,.0f} km²"
            raise InputError(
                f"this cannot be weather: {area} have {what.en}. Check the radar and the file's scaling",
                f"这不可能是真实天气：{what.zh}达 {area}。请检查雷达及文件的定标参数",
            )
