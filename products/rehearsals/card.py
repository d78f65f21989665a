"""The score card of a rehearsed day. It keeps counts, and shares are worked out last, so that rows add up.

Re-runs store cards. So a new field of `Card`, `Row` or `Tally` needs a default that means "unknown".
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import shapely

from products.alerts.decisions.shapes import area_km2
from products.rehearsals.day import Cast
from products.rehearsals.messages import Message
from products.rehearsals.swath import Swath
from radar.storms.views import Location

AGAIN_WITHIN = timedelta(minutes=30)
_NEW_ARRIVAL_AFTER = timedelta(minutes=30)  # without hail
_GRID_KM = 2.0


class GroundReport(NamedTuple):
    time: datetime
    place: Location
    hail: bool


class Span(NamedTuple):
    """A time during which one message stood."""

    since: datetime
    until: datetime
    signal: str | None
    shape: shapely.Geometry


@dataclass(frozen=True)
class Tally:
    messages: int = 0
    warnings: int = 0  # or alarms
    started_again: int = 0  # within `AGAIN_WITHIN` of the last one's end
    with_hail: int = 0  # the radar saw hail there while it stood
    arrivals: int = 0  # of hail
    leads_min: tuple[float, ...] = ()  # one for each arrival that a warning preceded

    @classmethod
    def total(cls, parts: Iterable["Tally"]) -> "Tally":
        listed = list(parts)
        counts: dict[str, Any] = {one.name: sum(getattr(part, one.name) for part in listed) for one in fields(cls)[:-1]}
        return cls(**counts, leads_min=tuple(lead for part in listed for lead in part.leads_min))


@dataclass(frozen=True)
class Row:
    """An office or a watched place."""

    key: int | None
    name: str
    tally: Tally
    stood: list[tuple[datetime, datetime, str | None]]  # from, until and the signal's colour
    hail: list[tuple[datetime, datetime]]


@dataclass(frozen=True)
class Card:
    since: datetime
    until: datetime
    volumes: int
    simulated: bool
    offices: list[Row] = field(default_factory=list)  # those with a message or with hail
    places: list[Row] = field(default_factory=list)
    duty_messages: int | None = 0  # None where they were not counted
    warned_km2: float = 0
    swath_km2: float = 0
    ground: Tally = Tally()  # hail's first arrival at each point of a grid in the swath, against the polygons
    reports: Tally = Tally()  # the same for the reports of hail
    no_hail_reports: int = 0
    no_hail_reports_warned: int = 0
    hail: list[tuple[datetime, datetime]] | None = None  # anywhere in the swath


def score(
    messages: Sequence[Message],
    swath: Swath,
    cast: Cast,
    reports: Sequence[GroundReport],
    card: Card,
    area: shapely.Geometry | None = None,
) -> Card:
    """Fills in a card that has only its period. An alarm that still stands at the end is taken to end then.

    Warned ground outside the `area` is not counted.
    """
    own: dict[tuple[str, int | None], list[Message]] = defaultdict(list)
    for message in messages:
        own[message.to, message.key].append(message)
    offices, warnings = [], []
    for issuer in (*cast.offices, cast.no_office):
        told = own["office", issuer.key]
        lives = _warnings(told)
        offices.append(_row(issuer.key, issuer.name.zh if issuer.key else "", len(told), lives, issuer.area, swath))
        warnings += lives
    places = []
    for spot in cast.spots:
        told, point = own["place", spot.key], shapely.Point(spot.place)
        times = [*(one.time for one in told), card.until]
        lives = [[Span(since, until, None, point)] for since, until in zip(times[::2], times[1::2], strict=False)]
        places.append(_row(spot.key, spot.name, len(told), lives, point, swath))
    polygons = _Polygons(warnings)
    warned = shapely.union_all([span.shape for life in warnings for span in life])
    points = [(point, times[0]) for point in swath.sample_points(_GRID_KM) if (times := swath.times_at(point))]
    with_hail, without = (
        polygons.tally([(shapely.Point(one.place), one.time) for one in reports if one.hail == hail])
        for hail in (True, False)
    )
    return replace(
        card,
        offices=[row for row in offices if row.tally.messages or row.hail],
        places=[row for row in places if row.tally.messages or row.hail],
        duty_messages=len(own["duty", None]),
        warned_km2=area_km2(warned & area if area else warned),
        swath_km2=area_km2(swath.outline()),
        ground=polygons.tally(points),
        reports=with_hail,
        no_hail_reports=without.arrivals,
        no_hail_reports_warned=len(without.leads_min),
        hail=_spells(sorted(swath.times)),
    )


def _warnings(messages: Sequence[Message]) -> list[list[Span]]:
    lives: dict[int | None, list[Span]] = defaultdict(list)
    for message in messages:
        life, said = lives[message.warning], message.said
        assert said
        if life:
            life[-1] = life[-1]._replace(until=min(life[-1].until, said.time))
        if said.kind != "cancel":
            life.append(Span(said.time, said.expires, said.signal, said.geometry))
    return list(lives.values())


def _row(
    key: int | None,
    name: str,
    messages: int,
    lives: Sequence[Sequence[Span]],
    area: shapely.Geometry | None,
    swath: Swath,
) -> Row:
    """With no area, each warning is scored on its own polygon, and hail's arrivals are not counted."""
    hail = swath.times_at(area) if area else []
    spells = _spells(hail)

    def had_hail(span: Span) -> bool:
        return any(span.since <= time <= span.until for time in (hail if area else swath.times_at(span.shape)))

    def comes_again(later: Sequence[Span]) -> bool:
        return any(
            timedelta(0) <= later[0].since - life[-1].until <= AGAIN_WITHIN
            and (area or life[-1].shape.intersects(later[0].shape))
            for life in lives
            if life is not later
        )

    leads = (
        next((time - life[0].since for life in lives if life[0].since <= time <= life[-1].until), None)
        for time, _ in spells
    )
    tally = Tally(
        messages=messages,
        warnings=len(lives),
        started_again=sum(map(comes_again, lives)),
        with_hail=sum(any(map(had_hail, life)) for life in lives),
        arrivals=len(spells),
        leads_min=tuple(lead / timedelta(minutes=1) for lead in leads if lead is not None),
    )
    return Row(key, name, tally, [(span.since, span.until, span.signal) for life in lives for span in life], spells)


def _spells(times: Sequence[datetime]) -> list[tuple[datetime, datetime]]:
    gaps = [(one, other) for one, other in pairwise(times) if other - one > _NEW_ARRIVAL_AFTER]
    starts, ends = [*times[:1], *(other for _, other in gaps)], [*(one for one, _ in gaps), *times[-1:]]
    return list(zip(starts, ends, strict=True))


class _Polygons:
    def __init__(self, warnings: Sequence[Sequence[Span]]) -> None:
        self._spans = [span for life in warnings for span in life]
        self._tree = shapely.STRtree([span.shape for span in self._spans])

    def tally(self, events: Sequence[tuple[shapely.Point, datetime]]) -> Tally:
        leads = (self._lead_min(*event) for event in events)
        return Tally(arrivals=len(events), leads_min=tuple(lead for lead in leads if lead is not None))

    def _lead_min(self, point: shapely.Point, time: datetime) -> float | None:
        """For how long the point had been in some warning without a break. None if it was in none."""
        spans = sorted(
            (self._spans[index] for index in self._tree.query(point, "intersects")), key=lambda one: one.since
        )
        start = None
        for span in reversed(spans):
            if span.since <= (start or time) <= span.until:
                start = span.since
        return (time - start) / timedelta(minutes=1) if start else None
