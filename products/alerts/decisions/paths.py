"""Which storms share a warning, where no office's area decides it."""

from collections.abc import Collection, Sequence

import numpy as np
import shapely

from products.alerts.decisions.storms import Threat
from radar.storms.views import Location

_TOGETHER_KM = 25.0  # paths this close leave no safe ground between them
_APART_KM = 50.0  # storms that share a warning part only at this distance, so that they do not part and join again
_LONGEST_KM = 150.0  # a longer line of storms gets several warnings


def running_together(threats: Sequence[Threat], sharing: Sequence[Collection[int]]) -> list[list[Threat]]:
    """Groups of storms whose paths run together. `sharing` has the storms' ids of each present warning."""
    if not threats:
        return []
    threats = sorted(threats, key=lambda threat: threat.storm.place)
    paths = np.array([shapely.MultiPoint(_ends(threat)).convex_hull for threat in threats], object)
    links = []
    # A degree is over 50 km up to 63° of latitude.
    for one, other in shapely.STRtree(paths).query(paths, "dwithin", 1.0).T.tolist():
        if one < other:
            apart_km = shapely.distance(*shapely.transform(paths[[one, other]], threats[one].storm.place.offsets_km))
            shared = any(threats[one].id in ids and threats[other].id in ids for ids in sharing)
            if apart_km <= (_APART_KM if shared else _TOGETHER_KM):
                links.append((not shared, apart_km, one, other))
    groups = {index: [index] for index in range(len(threats))}
    for new, _, one, other in sorted(links):
        first, second = groups[one], groups[other]
        span_km = max(threats[a].storm.place.distance_km(threats[b].storm.place) for a in first for b in second)
        if first is not second and span_km <= _LONGEST_KM + (0 if new else _APART_KM):
            first += second
            groups |= dict.fromkeys(second, first)
    return [[threats[index] for index in sorted(own)] for first, own in groups.items() if first == own[0]]


def _ends(threat: Threat) -> list[Location]:
    """Where its cores are, and where they should be at the end of its forecast."""
    outlook = threat.forecast.outlook
    return [core.place.moved(outlook.motion, 60 * minutes) for core in outlook.cores for minutes in (0, threat.minutes)]
