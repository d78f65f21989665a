"""Brings what an earlier release stored up to date, a little at a time, while the server runs."""

import time

from django.db import connection, transaction

from products.common.database.housekeeping import housekeeping
from products.common.database.locks import hold_for_session
from products.ingest.models import Volume
from products.storms.models import Cell, Unfollowed, Unpacked
from products.storms.packing import PackedField, pack
from products.storms.steps.updates import follow_storms
from products.storms.tracks.linking import hold_site

_BATCH = 500
_FIELDS = [field for field in Cell._meta.fields if isinstance(field, PackedField)]
_READ = f"""
    SELECT id, {", ".join(f"to_json({field.unpacked})" for field in _FIELDS)} FROM storms_cell
    WHERE id <= %s ORDER BY id DESC LIMIT %s
"""
# What has been packed meanwhile, as by judging a cell again, is newer.
_WRITE = f"""
    UPDATE storms_cell
    SET {", ".join(f"{field.column} = coalesce({field.column}, %s), {field.unpacked} = NULL" for field in _FIELDS)}
    WHERE id = %s
"""


def catch_up(seconds: float) -> None:
    """Works for about this long. Each step is one transaction, so it can be stopped at any point."""
    ends = time.monotonic() + seconds
    with hold_for_session("unfollowed") as won:
        while won and time.monotonic() < ends and (_follow_oldest() or pack_newest()):
            pass


def _follow_oldest() -> bool:
    """Gives storms to one volume, and drafts no warning. Returns whether there was one."""
    if due := Unfollowed.objects.order_by("time").first():
        with transaction.atomic():
            hold_site(due.volume.site_id)
            follow_storms([Volume.objects.select_related("site", "thresholds").get(pk=due.volume_id)])
    return due is not None


def pack_newest(count: int = _BATCH) -> bool:
    """Packs a batch of cells. Returns whether there were any."""
    if not (due := Unpacked.objects.first()):
        return False
    with housekeeping(), connection.cursor() as cursor:
        cursor.execute(_READ, [due.last_cell, count])
        rows = cursor.fetchall()
        cursor.executemany(_WRITE, [[*map(pack, values), pk] for pk, *values in rows])
        if rows:
            Unpacked.objects.update(last_cell=rows[-1][0] - 1)
        else:
            due.delete()
    return bool(rows)
