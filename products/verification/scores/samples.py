"""Cells and reports, from the database into arrays."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from django.contrib.gis.geos import Polygon
from django.db import connection
from django.db.models import BigIntegerField, Exists, F, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Cast
from django.utils import timezone
from numpy.typing import NDArray

from products.common.areas import split_codes
from products.ingest.models import Volume
from products.network.areas import Area
from products.network.models import Site
from products.reports.models import Report, ReportOrigin, ReportQuerySet, State
from products.storms.models import Cell, Membership, RemovedCells, ScoredCell, StormStep
from products.storms.packing import as_stored, unpack
from products.verification.scores.query import Query
from products.verification.scores.results import SourceCount
from products.verification.scores.subjects import LEVELS, STORM_LEVELS
from products.watched.models import Question
from products.watched.seeding import seeded_storms
from radar.model.geometry import lonlat_to_polar
from radar.scores.matching import Cells, Coverage, Reports, to_xyz_km
from radar.scores.trials import NO, UNKNOWN, YES, Codes, Flags, Floats, Ints
from radar.text import InputError

MOST_CELLS = 3_000_000  # they are all in memory at once
# Storms and reports this far outside the period and area are read too, so that neither's edge makes a miss.
MARGIN = timedelta(hours=3)
_MARGIN_DEG = 1.5
_OBSERVER_MEMORY = timedelta(days=365)
_VOLUME_WITHIN_MIN = 10

_COLUMNS = {
    "id": "int8send(id)",
    "track": "int8send(track_id)",
    "site": "int8send(site_id)",
    "storm_id": "int8send(coalesce(storm, -1))",
    "time_s": "int8send(floor(date_part('epoch', time))::bigint)",
    "longitude": "float8send(ST_X(geometry))",
    "latitude": "float8send(ST_Y(geometry))",
    **{name: f"float8send(coalesce({name}, 'NaN'))" for name in ("range_km", "max_dbz", "posh", "mehs_mm")},
}
_PACKED = np.dtype([(name, ">i8" if sql.startswith("int") else ">f8") for name, sql in _COLUMNS.items()])
_ROW = struct.Struct(">5q6d")  # the same

VerdictSet = tuple[str, ...]


class Scope:
    """The rows that a query reaches."""

    def __init__(self, query: Query) -> None:
        self.query = query
        every = list(Site.objects.all())
        if strange := set(query.site) - {site.code for site in every}:
            raise InputError(f"no radar has the code {min(strange)!r}", f"没有站号为 {min(strange)!r} 的雷达")
        self.sites = [site for site in every if not query.site or site.code in query.site]
        self.site_codes = {site.pk: site.code for site in every}
        self.area = shapely.box(*query.in_bbox).convex_hull if query.in_bbox else None  # valid even when flat
        if query.admin_code:
            divisions = Area(split_codes(query.admin_code)).boundaries().values_list("geometry", flat=True)
            outline = shapely.union_all([shapely.from_wkb(bytes(geometry.wkb)) for geometry in divisions])
            self.area = outline if self.area is None else outline.intersection(self.area)
        shapely.prepare(self.area)

    def around(self, rows: QuerySet) -> QuerySet:
        """Those of some model's rows that lie in or near the area."""
        if self.area is None:
            return rows
        if self.area.is_empty:
            return rows.filter(pk=-1)
        return rows.filter(geometry__bboverlaps=Polygon.from_bbox(self.near_box))

    @cached_property
    def near_box(self) -> Any:
        return None if self.area is None else np.add(self.area.bounds, np.array([-1, -1, 1, 1]) * _MARGIN_DEG).tolist()

    def in_period(self, time_s: Ints) -> Flags:
        return (time_s >= int(self.query.since.timestamp())) & (time_s <= self.query.until.timestamp())

    def holds(self, time_s: Ints, longitude: Floats, latitude: Floats) -> Flags:
        return self.in_period(time_s) & self._in_area(longitude, latitude)

    def cells(self, among: QuerySet | None) -> QuerySet:
        query = self.query
        rows = Cell.objects.filter(simulated=query.simulated) if among is None else among
        rows = rows.filter(time__range=(query.since - MARGIN, query.until + MARGIN), range_km__lte=query.max_range_km)
        if among is None and query.seeded != "include":
            rows = rows.filter(
                self.by_seeding(
                    Q(pk__in=Membership.objects.filter(storm_id__in=self.seeded_storms or [0]).values("cell"))
                )
            )
        return self.around(rows.filter(site__in=self.sites) if query.site else rows)

    @cached_property
    def seeded_storms(self) -> list[int]:
        return seeded_storms(self.query.since - MARGIN, self.query.until + MARGIN, self.query.simulated)

    def by_seeding(self, seeded: Q) -> Q:
        return {"only": seeded, "exclude": ~seeded}.get(self.query.seeded, Q())

    def questions(self) -> dict[str, int]:
        asked = Question.objects.filter(simulated=self.query.simulated, asked_at__lte=timezone.now())
        return {"questions": self._count(asked), "questions_answered": self._count(asked.exclude(report=None))}

    def reports(self, earlier: timedelta = MARGIN) -> QuerySet:
        period = (self.query.since - earlier, self.query.until + MARGIN)
        rows = self._of_sources().accepted().exclude(uncertainty_km__gt=self.query.max_uncertainty_km)
        return self.around(rows.filter(time__range=period))

    def reports_to_review(self) -> int:
        return self._count(Report.objects.filter(state=State.PENDING, simulated=self.query.simulated))

    def reports_too_vague(self) -> int:
        return self._count(self._of_sources().accepted().filter(uncertainty_km__gt=self.query.max_uncertainty_km))

    def reports_by_source(self) -> list[SourceCount]:
        rows = self.reports()
        counts = [(source, self._count(rows.filter(source=source))) for source in ReportOrigin.values]
        vouched = self._count(rows.filter(source=ReportOrigin.PUBLIC, state=State.CONFIRMED))
        return [
            SourceCount(source, count, vouched if source == ReportOrigin.PUBLIC else count)
            for source, count in counts
            if count
        ]

    def _of_sources(self) -> ReportQuerySet:
        rows = Report.objects.filter(simulated=self.query.simulated)
        rows = rows.filter(source__in=self.query.source) if self.query.source else rows
        if self.query.seeded != "include":
            before, after = (timedelta(minutes=span) for span in (self.query.before_min, self.query.after_min))
            under = StormStep.objects.filter(
                storm__in=self.seeded_storms or [0],
                time__range=(OuterRef("time") - before, OuterRef("time") + after),
                geometry__distance_lte=(OuterRef("geometry"), 1000 * self.query.radius_km),
            )
            rows = rows.filter(self.by_seeding(Q(Exists(under))))
        return rows.vouched() if self.query.vouched else rows

    def _count(self, reports: QuerySet) -> int:
        """Those in the period and the area."""
        rows = reports.filter(time__range=(self.query.since, self.query.until))
        places = np.array(_select("ST_X(geometry), ST_Y(geometry)", rows.values("geometry")), float).reshape(-1, 2)
        return int(np.count_nonzero(self._in_area(*places.T)))

    def _in_area(self, longitude: Floats, latitude: Floats) -> Flags:
        return (
            np.ones(longitude.size, bool)
            if self.area is None
            else shapely.intersects_xy(self.area, longitude, latitude)
        )

    @cached_property
    def observers(self) -> Floats:
        """Longitude and latitude of each place that has sent an accepted report, in the period or the year before."""
        if self.query.where != "observers":
            return np.empty((0, 2))
        places = _select("DISTINCT ST_X(geometry), ST_Y(geometry)", self.reports(_OBSERVER_MEMORY).values("geometry"))
        return np.array(places, float).reshape(-1, 2)


class Verdicts:
    """Most cells share their verdicts with many others, so each set of verdicts is held once."""

    def __init__(self, sets: list[VerdictSet], of_cell: Ints) -> None:
        """A set is the cell's level and its storm's, then the methods that were asked, say yes and are unknown."""
        self._sets, self._of_cell = sets, of_cell

    def of(self, name: str) -> Codes:
        if name in LEVELS or name in STORM_LEVELS:
            levels = np.array([row[name in STORM_LEVELS] for row in self._sets], str)
            yes, unknown = np.isin(levels, (LEVELS | STORM_LEVELS)[name]), levels == "unknown"
        else:
            asked, yes, unknown = (
                np.array([name in row[column].split() for row in self._sets], bool) for column in (2, 3, 4)
            )
            unknown |= ~asked
        return np.select([yes, unknown], [YES, UNKNOWN], NO).astype(np.int8)[self._of_cell]

    def take(self, cells: Ints) -> "Verdicts":
        return Verdicts(self._sets, self._of_cell[cells])


def load_cells(scope: Scope, among: QuerySet | None) -> tuple[Cells, Verdicts, Ints]:
    """The third are the ids of those that retention has removed."""
    groups = list(_stored_cells(scope, among))
    stored = sum(len(cells) for _, cells in groups)
    groups += _removed_cells(scope, MOST_CELLS - stored) if among is None else ()
    packed = np.concatenate([np.empty(0, _PACKED), *(cells for _, cells in groups)])
    if packed.size > MOST_CELLS:
        raise InputError(
            f"more than {MOST_CELLS:,} cells lie in this period and area; choose fewer radars or a shorter period",
            f"该时段和区域内的单体超过 {MOST_CELLS:,} 个，请减少雷达或缩短时段",
        )
    order = np.lexsort((packed["time_s"], packed["track"]))
    columns = {name: packed[name].astype(_PACKED[name].newbyteorder("="))[order] for name in _COLUMNS}
    of_cell = np.repeat(np.arange(len(groups)), [len(cells) for _, cells in groups])[order]
    scored = scope.holds(columns["time_s"], columns["longitude"], columns["latitude"])
    verdicts = Verdicts([own for own, _ in groups], of_cell)
    return Cells(scored=scored, **columns), verdicts, packed["id"][stored:].astype(np.int64)


def _stored_cells(scope: Scope, among: QuerySet | None) -> Iterator[tuple[VerdictSet, NDArray]]:
    """The database packs the cells into bytes, which is several times faster than making Python rows of them."""
    fields = ("id", "track_id", "site_id", "time", "geometry", "range_km", "max_dbz", "posh", "mehs_mm")
    methods = ("methods_asked", "methods_yes", "methods_unknown")
    if among is None:
        storms = {"storm": F("membership__storm_id"), "storm_level": F("membership__level")}
    else:
        storms = {"storm": Cast(Value(None), BigIntegerField()), "storm_level": Value("unknown")}  # type: ignore[dict-item]
    found = _select(
        f"level, coalesce(storm_level, 'unknown'), {', '.join(methods)}, "
        f"string_agg({' || '.join(_COLUMNS.values())}, '')",
        scope.cells(among).values(*fields, "level", *methods, **storms)[: MOST_CELLS + 1],
        "GROUP BY 1, 2, 3, 4, 5",
    )
    for level, storm_level, *listed, cells in found:
        names = (unpack(one) if isinstance(one, bytes) else one for one in listed)
        yield (level, storm_level, *map(" ".join, names)), np.frombuffer(cells, _PACKED)


def _removed_cells(scope: Scope, most: int) -> Iterator[tuple[VerdictSet, NDArray]]:
    """It stops soon after `most`."""
    query, box, seeded = (
        scope.query,
        scope.near_box,
        set(scope.seeded_storms if scope.query.seeded != "include" else ()),
    )
    volumes = Volume.objects.filter(simulated=query.simulated, time__range=(query.since - MARGIN, query.until + MARGIN))
    rows = RemovedCells.objects.filter(volume__in=volumes.filter(site__in=scope.sites), geometry__isnull=False)
    found = defaultdict[VerdictSet, bytearray](bytearray)
    for site, time, data in (
        scope.around(rows).values_list("volume__site", "volume__time", as_stored("cells")).iterator()
    ):
        for cell in unpack(data, list[ScoredCell]):
            near = box is None or (box[0] <= cell.longitude <= box[2] and box[1] <= cell.latitude <= box[3])
            if near and cell.range_km <= query.max_range_km and (cell.storm_id in seeded) == (query.seeded == "only"):
                numbers = (math.nan if number is None else number for number in cell[3:9])
                own = (cell.level, cell.storm_level, *map(" ".join, cell[-3:]))
                found[own] += _ROW.pack(cell.id, cell.track, site, cell.storm_id, int(time.timestamp()), *numbers)
                most -= 1
        if most < 0:
            break
    return ((own, np.frombuffer(cells, _PACKED)) for own, cells in found.items())


def load_reports(scope: Scope) -> Reports:
    found = _select(
        "id, floor(date_part('epoch', time)), ST_X(geometry), ST_Y(geometry), diameter_mm, coalesce(uncertainty_km, 0)",
        scope.reports().values("id", "time", "geometry", "diameter_mm", "uncertainty_km"),
        "ORDER BY time, id",
    )
    ids, times, longitude, latitude, diameter_mm, uncertainty_km = np.array(found, float).reshape(-1, 6).T
    time_s = times.astype(np.int64)
    scored = scope.holds(time_s, longitude, latitude)
    return Reports(ids.astype(np.int64), time_s, longitude, latitude, scored, diameter_mm, uncertainty_km)


def load_coverage(scope: Scope, reports: Reports) -> Coverage:
    """A radar covers a report if it has a whole volume that can judge hail at the place, near the time."""
    query, pairs = scope.query, [np.empty((0, 4))]
    for site in scope.sites:
        range_km = np.linalg.norm(reports.xyz_km - to_xyz_km(*np.array([[site.longitude], [site.latitude]])), axis=1)
        near = np.flatnonzero(range_km + reports.uncertainty_km <= query.max_range_km)
        azimuth_deg = lonlat_to_polar(site.as_radar(), reports.longitude[near], reports.latitude[near])[0]
        pairs.append(np.column_stack((near, np.full(near.size, site.pk), range_km[near], azimuth_deg % 360 / 360)))
    *numbers, range_km, turn = np.concatenate(pairs).T
    report, site_id = (column.astype(np.int64) for column in numbers)
    before, after = (60 * min(span, _VOLUME_WITHIN_MIN) for span in (query.before_min, query.after_min))
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT pair.number - 1
            FROM unnest(%s::bigint[], %s::bigint[], %s::float8[], %s::float8[])
                WITH ORDINALITY AS pair (site, time, km, turn, number),
            LATERAL (
                SELECT FROM ingest_volume AS volume,
                LATERAL (SELECT scan_data -> 'view_km' AS sectors) AS listed,
                LATERAL (SELECT sectors -> floor(pair.turn * jsonb_array_length(sectors))::int AS view) AS sector
                WHERE volume.site_id = pair.site AND measured_at IS NOT NULL AND complete AND simulated = %s
                  AND volume.time BETWEEN to_timestamp(pair.time - %s) AND to_timestamp(pair.time + %s)
                  AND (scan_data ->> 'max_range_km')::float8 >= pair.km
                  AND (view IS NULL OR pair.km BETWEEN (view ->> 0)::float8 AND (view ->> 1)::float8)
                LIMIT 1
            ) AS scanning
            """,
            [
                site_id.tolist(),
                reports.time_s[report].tolist(),
                range_km.tolist(),
                turn.tolist(),
                query.simulated,
                before,
                after,
            ],
        )
        covered = np.array([row[0] for row in cursor], np.int64)
    return Coverage(report[covered], site_id[covered], range_km[covered])


def _select(columns: str, rows: QuerySet, tail: str = "") -> list[Any]:
    """Raw rows: `columns` are SQL over the values of the queryset."""
    inner = rows.query.clone()
    inner.subquery = True  # which keeps geometries from being cast to bytes
    sql, parameters = inner.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM ({sql}) AS found {tail}", parameters)
        return cursor.fetchall()
