"""The same half hour of simulated weather at any radar, and its results in a form that can be compared."""

import itertools
import re
from dataclasses import replace
from datetime import timedelta
from functools import cache

from radar.simulator import pulse_storm, supercell
from tests.volumes import SITE, START, storm_file

MINUTES = (0, 6, 12, 18, 24)
HEIGHTS = {"h0_km": 3.9, "h20_km": 6.9}
_OWN_TO_A_RUN = ("id", "site", "volume", "track", "cell", "storm")
_DAY = re.compile(r"\d{4}-\d\d-\d\d(?=T)")
_days = itertools.count()


@cache
def files(code):
    """(data, name) of each volume, oldest first.

    Each radar has a day of its own. Or else each run would follow all earlier runs' storms again, and take longer.
    """
    storms, start = [supercell(40, 50), pulse_storm(-50, -30)], START + timedelta(days=next(_days))
    return [storm_file(minutes, site=replace(SITE, code=code), start=start, storms=storms) for minutes in MINUTES]


def results(server, code):
    """A radar's volumes, and its cells, cores and spikes track by track, without their ids and day."""
    volumes = sorted((_DAY.sub("", volume["time"]), volume["status"]) for volume in server.rows("volumes", site=code))
    tracks = {track["id"]: [] for track in server.rows("tracks", site=code)} | {None: []}
    for layer in ("cells", "cores", "spikes"):
        for row in server.rows(layer, site=code):
            values = {key: value for key, value in row["properties"].items() if key not in _OWN_TO_A_RUN}
            tracks[row["properties"]["track"]].append(
                _DAY.sub("", repr((values["time"], layer, row["geometry"], values)))
            )
    return volumes, sorted(sorted(rows) for rows in tracks.values())
