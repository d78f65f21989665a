"""The places that storms may reach: how likely, and when. The storm's panel and its warning both ask here."""

from collections.abc import Sequence
from typing import NamedTuple, NotRequired, TypedDict

import shapely

from radar.model.clock import iso
from radar.storms.chance import HailForecast, any_of

_WORTH_A_TIME = 1 / 3  # of the likeliest storm's chance there. A less likely storm does not set the arrival


class Locality(NamedTuple):
    """A county or a town."""

    code: str
    name: str
    name_en: str
    shape: shapely.Geometry


class Reached(TypedDict):
    code: str
    name: str  # with its prefecture or county in front, where another has the same name
    name_en: str
    arrival: str | None  # the earliest
    # Earlier releases had none of these.
    arrival_latest: NotRequired[str | None]
    chance: NotRequired[float | None]  # that hail reaches it, from 0 to 1. Null in a warning that has no storm
    level: NotRequired[str]  # of a county
    part: NotRequired[str | None]  # of a county: the point of the compass, or `centre`. Null where it is most of it


def by_arrival(places: Sequence[Locality], forecasts: Sequence[HailForecast]) -> list[Reached]:
    """Soonest reached first."""
    found = []
    for place in places:
        reaches = [one.reach(place.shape) for one in forecasts]
        least = _WORTH_A_TIME * max((one.chance for one in reaches), default=0)
        first = min((one.arrival for one in reaches if one.arrival and one.chance >= least), default=None)
        found.append(
            Reached(
                code=place.code,
                name=place.name,
                name_en=place.name_en,
                arrival=iso(first.earliest) if first else None,
                arrival_latest=iso(first.latest) if first else None,
                chance=round(any_of(one.chance for one in reaches), 2) if reaches else None,
            )
        )
    return sorted(found, key=lambda one: (one["arrival"] is None, one["arrival"], one["arrival_latest"], one["code"]))
