"""What a case archive holds. It is a zip file of these members:

    case.json         a Manifest
    volumes/N.json    a VolumeEntry, for N from 0, oldest first
    files/N/K         the K-th radar file of that volume, as received
    fields/N          its field archive

Scores reach a little beyond a case, so the volumes just before and after it are there too, without their files.

Released archives must stay readable: a field added later needs a default, and any other change a new VERSION.
Ids are those of the exporting installation, and only tie the entries to each other.
"""

from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar
from uuid import UUID

import msgspec
from django.db.models import Model
from msgspec import UNSET, Meta, Struct, UnsetType

from products.alerts import models as alerts
from products.reports import models as reports
from products.verification.scores.results import Score
from radar.formats import PartInfo
from radar.model.history import History
from radar.model.measurements import Measurement
from radar.model.thresholds import Value

VERSION = 1
MANIFEST = "case.json"

Time = Annotated[datetime, Meta(tz=True)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]
Latitude = Annotated[float, Meta(ge=-90, le=90)]
Amount = Annotated[float, Meta(ge=0)]


def volume_member(number: int) -> str:
    return f"volumes/{number}.json"


def file_member(number: int, part: int) -> str:
    return f"files/{number}/{part}"


def fields_member(number: int) -> str:
    return f"fields/{number}"


class CaseEntry(Struct):
    key: UUID
    name: str
    since: Time
    until: Time
    extent: tuple[Longitude, Latitude, Longitude, Latitude]
    notes: str
    tags: list[str]
    simulated: bool


class SiteEntry(Struct):
    code: str
    name: str
    latitude: float
    longitude: float
    altitude_m: float
    band: str
    simulated: bool
    overrules_files: bool = True


class FileEntry(Struct):
    name: str
    size_bytes: Annotated[int, Meta(ge=0)]
    fingerprint: Annotated[str, Meta(pattern=r"^[0-9a-f]{64}\Z")]
    received_at: Time
    given_site_code: str
    part_info: PartInfo | None
    included: bool  # false outside the case's period, and where retention had removed it


class CellEntry(Struct):
    track: int
    history: History
    overrules: dict[str, bool]


class VolumeEntry(Struct):
    site: str
    files: Annotated[list[FileEntry], Meta(min_length=1)]  # the one that holds the results, then parts and copies
    has_fields: bool
    thresholds: dict[str, Value]
    measurement: Measurement  # with the isotherm heights that were used
    cells: list[CellEntry]  # in the measurement's order


class ReportEntry(Struct):
    """Without photo, contact details, reporter and reviewer."""

    id: int
    key: str | None  # only of a table's row; that of a sent report is a digest of its contact details too
    time: Time
    position: tuple[Longitude, Latitude]
    datum: reports.Datum
    place: str
    diameter_mm: Amount | None
    duration_min: Amount | None
    density: str
    damage: str
    source: reports.ReportOrigin
    received_at: Time
    state: reports.State
    reason: str
    reason_zh: str
    site_code: str | None
    echo_dbz: float | None
    duplicate_of_id: int | None
    reviewed_at: Time | None
    uncertainty_km: Amount | None = None


Chance = Annotated[float, Meta(ge=0, le=1)]
Ring = Annotated[list[tuple[Longitude, Latitude]], Meta(min_length=4)]


class Reached(Struct):
    code: str
    name: str
    name_en: str
    arrival: Time | None
    arrival_latest: Time | None = None
    chance: Chance | UnsetType | None = UNSET
    level: alerts.WarningLevel | UnsetType = UNSET
    part: str | UnsetType | None = UNSET


class VersionEntry(Struct):
    id: int
    kind: alerts.VersionKind
    identifier: UUID
    number: int | None
    previous_id: int | None
    time: Time
    expires: Time
    level: alerts.WarningLevel
    signal: alerts.Colour
    outline: Ring
    size_mm: int | None
    counties: list[Reached]
    evidence: dict[str, Any] | None
    headline: str
    headline_zh: str
    area: str
    area_zh: str
    text: str
    text_zh: str
    advice: str
    advice_zh: str
    by_hand: list[str]
    size_low_mm: int | None = None
    towns: list[Reached] = []
    sms_zh: str = ""
    chance: Chance | None = None
    part_outlines: list[Ring] = []  # where the outline joins several parts


class WarningEntry(Struct):
    state: alerts.State
    time: Time
    issued_at: Time | None
    ends: Time
    current_id: int
    site_code: str | None
    site_codes: list[str]
    tracks: list[int]
    versions: Annotated[list[VersionEntry], Meta(min_length=1)]  # oldest first


class Heading(Struct):
    """What every version of the manifest begins with."""

    format: Literal["hailsite-case"]
    version: int


class Manifest(Heading):
    case: CaseEntry
    sites: list[SiteEntry]
    volumes: Annotated[int, Meta(ge=0)]
    reports: list[ReportEntry]
    warnings: list[WarningEntry]
    issued_score: Score


Entry = TypeVar("Entry", bound=Struct)


def entry_of(kind: type[Entry], row: Model, **given: Any) -> Entry:
    """An entry whose other fields are the row's attributes of the same names."""
    return kind(**{name: getattr(row, name) for name in kind.__struct_fields__ if name not in given}, **given)


def columns(entry: Struct, *without: str) -> dict[str, Any]:
    return {name: value for name, value in msgspec.structs.asdict(entry).items() if name not in without}
