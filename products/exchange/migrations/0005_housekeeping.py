"""Packing and retention are no changes of the weather, so the feed passes over them."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from django.db import migrations

feed = import_module("products.exchange.migrations.0002_change_triggers")

WATCHED = (
    replace(feed.CELLS, private=f"{feed.CELLS.private},measurement_data_packed,history_data_packed"),
    feed.TRACKS,
    feed.Watched("storms", "storms_storm", level="@.level"),
)
UNLESS = "FOR EACH ROW WHEN (current_setting('hailsite.housekeeping', true) IS DISTINCT FROM 'on')"


def anew(watched: Any) -> migrations.RunSQL:
    function, trigger = watched.triggers()[0].sql
    drop = f"DROP FUNCTION exchange_note_{watched.layer}() CASCADE"
    return migrations.RunSQL([drop, function, trigger.replace("FOR EACH ROW", UNLESS)])


class Migration(migrations.Migration):
    dependencies = [("exchange", "0004_notices"), ("storms", "0005_packed_results")]
    operations = [anew(watched) for watched in WATCHED]
