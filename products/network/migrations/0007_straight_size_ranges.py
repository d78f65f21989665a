from typing import Any

from django.db import migrations

_STRAIGHT = {"size.low_ratio": 0.4, "size.high_ratio": 1.0, "size.exponent": 1.0}


def keep_straight_ranges(apps: Any, _: Any) -> None:
    """A radar's own ratios were fitted to a size that grew in step with MEHS. A new version keeps that meaning."""
    sets = apps.get_model("network", "ThresholdSet").objects
    for newest in list(sets.order_by("site_id", "-version").distinct("site_id")):
        own = newest.overrides
        if "size.exponent" not in own and own.keys() & _STRAIGHT.keys():
            note = "Upgrade: the size range is kept / 升级：保留原直径范围"
            sets.create(site_id=newest.site_id, version=newest.version + 1, overrides=_STRAIGHT | own, note=note)


class Migration(migrations.Migration):
    dependencies = [("network", "0006_offices_balance")]

    operations = [migrations.RunPython(keep_straight_ranges, migrations.RunPython.noop)]
