"""The same half hour of simulated weather at any radar, and its results in a form that can be compared."""

import itertools
from dataclasses import replace
from datetime import timedelta
from functools import cache

from radar.simulator import pulse_storm, supercell
from tests.volumes import SITE, START, storm_file

MINUTES = (0, 6, 12, 18, 24)
HEIGHTS = {"h0_km": 3.9, "h20_km": 6.9}
_OWN_TO_A_RUN = ("id", "site", "volume", "track", "cell", "storm")
_days = itertools.count()


@cache
def _start(code):
    """Each radar has a day of its own. Or else each run would follow all earlier runs' storms again."""
    return START + timedelta(days=next(_days))


@cache
def files(code):
    """(data, name) of each volume, oldest first."""
    storms, start = [supercell(40, 50), pulse_storm(-50, -30)], _start(code)
    return [storm_file(minutes, site=replace(SITE, code=code), start=start, storms=storms) for minutes in MINUTES]


def results(server, code):
    """A radar's volumes, and its cells, cores and spikes track by track, without their ids.

    Only the radar's own day is left out, so a wrong date still shows.
    """
    day = f"{_start(code):%F}"
    volumes = sorted((row["time"].replace(day, ""), row["status"]) for row in server.rows("volumes", site=code))
    tracks = {track["id"]: [] for track in server.rows("tracks", site=code)} | {None: []}
    for layer in ("cells", "cores", "spikes"):
        for row in server.rows(layer, site=code):
            values = {key: value for key, value in row["properties"].items() if key not in _OWN_TO_A_RUN}
            tracks[row["properties"]["track"]].append(
                repr((values["time"], layer, row["geometry"], values)).replace(day, "")
            )
    return volumes, sorted(sorted(rows) for rows in tracks.values())
