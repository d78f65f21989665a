"""A storm's row, from its steps."""

from collections.abc import Set

from django.db import connection

from products.common.database.bulk import point, save_all
from products.storms.models import Storm
from products.storms.packing import unpack
from radar.output.storms import STORM
from radar.storms import storm as science
from radar.storms.network import Life
from radar.storms.views import RANKS

_LIVES = """
    SELECT storm_id, simulated, state_data, merged_into,
        ARRAY(SELECT DISTINCT site_code FROM storms_stormstep WHERE storm_id = step.storm_id AND tracks <> '{}'
              ORDER BY 1),
        ARRAY(SELECT DISTINCT unnest(tracks) FROM storms_stormstep WHERE storm_id = step.storm_id ORDER BY 1),
        ARRAY(SELECT DISTINCT unnest(parents) FROM storms_stormstep WHERE storm_id = step.storm_id ORDER BY 1),
        ARRAY(SELECT DISTINCT level FROM storms_stormstep WHERE storm_id = step.storm_id),
        EXISTS(SELECT FROM storms_stormstep WHERE storm_id = step.storm_id AND replay)
    FROM (
        SELECT DISTINCT ON (storm_id) * FROM storms_stormstep WHERE storm_id = ANY(%s)
        ORDER BY storm_id, time DESC, site_code DESC
    ) AS step
"""


def sum_up(ids: Set[int]) -> None:
    """Brings these storms in line with their steps, and removes those that have none left."""
    if not ids:
        return
    with connection.cursor() as cursor:
        cursor.execute(_LIVES, [list(ids)])
        found = cursor.fetchall()
    rows = []
    for pk, simulated, state, merged_into, sites, tracks, parents, levels, replay in found:
        storm: science.Storm = unpack(state, science.Storm)
        life = Life(storm, tuple(sites), tuple(tracks), tuple(parents), max(levels, key=RANKS.__getitem__), merged_into)
        rows.append(
            Storm(
                pk=pk,
                time=storm.time,
                started=storm.started,
                simulated=simulated,
                replay=replay,
                level=storm.level,
                highest_level=life.highest_level,
                site_codes=sites,
                geometry=point(*storm.place),
                record=STORM.record(life),
            )
        )
    save_all(rows, replacing=True)
    if emptied := ids - {row.pk for row in rows}:
        Storm.objects.filter(pk__in=emptied).delete()
