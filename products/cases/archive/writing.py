"""Exporting a case. One volume's results and one chunk of a file are in memory at a time."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec
from django.core.files.storage import default_storage
from django.db import transaction

from products.alerts.models import Alert, Version
from products.cases import contents
from products.cases.archive import layout
from products.cases.archive.layout import entry_of
from products.cases.models import Case
from products.cases.scoring import scores
from products.common.access import Action, Person, restrict
from products.ingest.models import Volume
from products.reports.models import Report, ReportOrigin
from products.storms.tracks.linking import hold_site
from products.storms.volumes.fields import open_archive
from products.verification.scores.samples import MARGIN, Scope
from products.verification.scores.subjects import ISSUED
from radar.model import measurements
from radar.model.signatures import Spike
from radar.text import InputError

_CHUNK_BYTES = 2**18


class _Outlet(io.RawIOBase):
    """Holds what the zip file writes until it is taken."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return len(data)

    def take(self) -> bytes:
        taken, self._held = bytes(self._held), bytearray()
        return taken


def export(case: Case, person: Person) -> Iterator[bytes]:
    """It holds only the drafts that the person may see."""
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, chunks in _members(case, person):
            with archive.open(name, "w") as member:
                for chunk in chunks:
                    member.write(chunk)
                    yield outlet.take()
    yield outlet.take()


def _members(case: Case, person: Person) -> Iterator[tuple[str, Iterable[bytes]]]:
    count = 0
    for pk, site_id in list(contents.volumes(case, MARGIN).values_list("pk", "site")):
        members = _volume_members(case, pk, site_id, count)
        yield from members
        count += bool(members)
    yield layout.MANIFEST, [msgspec.json.encode(_manifest(case, count, person))]


@transaction.atomic
def _volume_members(case: Case, pk: int, site_id: int, number: int) -> list[tuple[str, Iterable[bytes]]]:
    hold_site(site_id)  # so that the volume, its cells and its outlines are of one processing
    volume = Volume.objects.measured().filter(pk=pk).first()
    if volume is None:  # merged into another meanwhile
        return []
    assert volume.site and volume.thresholds and volume.time
    parts = [volume, *volume.merged.order_by("pk")]
    names = {layout.file_member(number, index): part.file.name for index, part in enumerate(parts)}
    names[layout.fields_member(number)] = volume.archive.name
    inside = case.since <= volume.time <= case.until
    stored = {member: name for member, name in names.items() if inside and name and default_storage.exists(name)}
    cells = list(volume.cells.defer("record").order_by("number"))
    index: dict[int | None, int] = {cell.pk: place for place, cell in enumerate(cells)}
    cores, spikes = (
        [row.record | {"cell": index.get(row.cell_id), "geometry": _polygon(row)} for row in rows.order_by("pk")]
        for rows in (volume.cores, volume.spikes)
    )
    entry = layout.VolumeEntry(
        site=volume.site.code,
        files=[
            entry_of(layout.FileEntry, part, included=layout.file_member(number, index) in stored)
            for index, part in enumerate(parts)
        ],
        has_fields=layout.fields_member(number) in stored,
        thresholds=dict(volume.thresholds.as_radar().values),
        measurement=measurements.Measurement(
            volume.scan,
            tuple(cell.measurement for cell in cells),
            msgspec.convert(cores, tuple[measurements.Core, ...]),
            msgspec.convert(spikes, tuple[Spike, ...]),
        ),
        cells=[layout.CellEntry(cell.track_id, cell.history, cell.overrules) for cell in cells],
    )
    files = [
        (member, _fields(volume) if name == volume.archive.name else _chunks(name)) for member, name in stored.items()
    ]
    return [(layout.volume_member(number), [msgspec.json.encode(entry)]), *files]


def _polygon(row: Any) -> dict[str, Any]:
    return {"type": "Polygon", "coordinates": row.geometry.coords}


def _fields(volume: Volume) -> Iterator[bytes]:
    try:
        yield open_archive(volume).whole()
    except InputError:  # its column products are still worth having
        yield from _chunks(volume.archive.name or "")


def _chunks(name: str) -> Iterator[bytes]:
    with default_storage.open(name) as file:
        yield from file.chunks(_CHUNK_BYTES)


def _manifest(case: Case, volumes: int, person: Person) -> layout.Manifest:
    scope = Scope(contents.query(case))
    reports = (contents.reports(case) | scope.reports()).select_related("site")
    near = scope.around(Version.objects.filter(time__range=(case.since - MARGIN, case.until + MARGIN)))
    warnings = contents.warnings(case) | Alert.objects.filter(pk__in=near.values("alert"), simulated=case.simulated)
    with_drafts = set(restrict(warnings, person, Action.READ_PRIVATE).values_list("pk", flat=True))
    warnings = restrict(warnings, person).select_related("site").prefetch_related("versions")
    return layout.Manifest(
        format="hailsite-case",
        version=layout.VERSION,
        case=entry_of(layout.CaseEntry, case, extent=case.geometry.extent),
        sites=[
            entry_of(layout.SiteEntry, site)
            for site in case.radars()
            if contents.volumes(case, MARGIN).filter(site=site).exists()
        ],
        volumes=volumes,
        reports=[_report(report) for report in reports],
        warnings=[_warning(warning, warning.pk in with_drafts) for warning in warnings],
        issued_score=scores(case).score(ISSUED),
    )


def _report(report: Report) -> layout.ReportEntry:
    site_code = report.site.code if report.site else None
    key = report.key if report.source == ReportOrigin.IMPORT else None
    return entry_of(layout.ReportEntry, report, key=key, position=report.geometry.coords, site_code=site_code)


def _warning(warning: Alert, with_drafts: bool) -> layout.WarningEntry:
    versions = [
        entry_of(
            layout.VersionEntry,
            version,
            outline=version.geometry.coords[0],
            part_outlines=[rings[0] for rings in version.parts.coords] if version.parts else [],
        )
        for version in sorted(warning.versions.all(), key=lambda version: version.pk)
        if with_drafts or version.number
    ]
    site_code = warning.site.code if warning.site else None
    return entry_of(layout.WarningEntry, warning, site_code=site_code, versions=versions)
