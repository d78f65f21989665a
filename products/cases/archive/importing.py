"""Importing a case: all of it or nothing. What is already here stays as it is."""

import secrets
from dataclasses import asdict, dataclass, field
from typing import IO

import msgspec
from django.contrib.gis.geos import GEOSException, GEOSGeometry
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import DataError, IntegrityError, transaction

from products.cases.archive import history, layout
from products.cases.archive.layout import columns
from products.cases.archive.reading import Reader, damaged
from products.cases.models import Case, area_of
from products.common.access import Action, Person, check
from products.common.database.locks import hold_for_session
from products.ingest.models import Volume
from products.network.models import Office, Site, within_reach
from products.reports.models import Report
from products.storms.steps.updates import follow_storms
from products.storms.tracks import results
from products.storms.tracks.linking import Past, hold_site
from radar.model.geometry import lonlat_to_polar
from radar.model.thresholds import Thresholds
from radar.tables.sites import SAME_PLACE_KM
from radar.text import InputError, Text
from radar.thresholds import DECLARED, stored_thresholds, validate

# What well-formed entries with senseless values raise, in judging or in the database.
_SENSELESS = (ValidationError, DataError, IntegrityError, GEOSException, ArithmeticError, LookupError, TypeError)


@dataclass
class Outcome:
    case: Case
    volumes: int = 0
    reports: int = 0
    warnings: int = 0
    notes: list[Text] = field(default_factory=list)

    @property
    def summary(self) -> Text:
        return Text(
            f"Added volumes: {self.volumes}, reports: {self.reports}, warnings: {self.warnings}",
            f"已导入 {self.volumes} 个体扫、{self.reports} 份实况报告、{self.warnings} 条预警",
        )


def import_case(file: IO[bytes], person: Person | None = None) -> Outcome:
    """Raises InputError for an archive that cannot be used, and OSError where its files cannot be stored.

    Raises Refused where it would add to the radars or the reports of an office that is not the person's.
    """
    importer = _Importer(Reader(file), person)
    with hold_for_session("case import", wait=True):
        try:
            importer.store_files()  # first, as it is slow and the rows hold up the radars' live volumes
            return importer.add_rows()
        except InputError:
            raise
        except (*_SENSELESS, ValueError) as error:
            raise damaged(error) from error
        finally:
            importer.remove_unused_files()


class _Importer:
    def __init__(self, reader: Reader, person: Person | None) -> None:
        self.reader, self.manifest = reader, reader.manifest
        self.person, self.user = person, person.user if person else None
        self.unused: dict[str, str] = {}  # member: name in the storage
        self.ids = history.NewIds()

    def store_files(self) -> None:
        folder = f"imported/{secrets.token_hex(8)}"
        for number in range(self.manifest.volumes):
            entry = self.reader.volume(number)
            here = _here(entry)
            wanted = _lacking(here, entry, number) if here else None
            for member in (layout.file_member(number, k) for k, part in enumerate(entry.files) if part.included):
                if wanted is None or member in wanted:
                    self._store(folder, member, self.reader.read(member))
            if entry.has_fields and (wanted is None or layout.fields_member(number) in wanted):
                self._store(folder, layout.fields_member(number), self.reader.fields(number))

    def _store(self, folder: str, member: str, data: bytes) -> None:
        self.unused[member] = default_storage.save(f"{folder}-{member.replace('/', '-')}", ContentFile(data))

    def remove_unused_files(self) -> None:
        for name in self.unused.values():
            default_storage.delete(name)

    def add_rows(self) -> Outcome:
        files = dict(self.unused)
        with transaction.atomic():
            outcome = Outcome(self._case())
            sites = {entry.code: _site(entry, outcome.notes) for entry in self.manifest.sites}
            for pk in sorted(site.pk for site in sites.values()):
                hold_site(pk)
            added = []
            for number in range(self.manifest.volumes):
                entry = self.reader.volume(number)
                if here := _here(entry):
                    for member, (pk, column) in _lacking(here, entry, number).items():
                        Volume.objects.filter(pk=pk).update(**{column: files.pop(member, "")})
                else:
                    added.append(self._add_volume(number, entry, sites[entry.site], files))
            outcome.volumes = len(added)
            for site in {sites[volume.site_code] for volume in added}:
                self._check_unclaimed(site, within_reach(site.geometry))
            for simulated in (False, True):
                if alike := [volume for volume in added if volume.simulated == simulated]:
                    follow_storms(alike)
            if outcome.case.imported:  # this installation's other radars would change the scores
                outcome.case.sites.add(*sites.values())
            reports = history.add_reports(self.manifest, sites)
            for report in reports:
                self._check_unclaimed(report, report.geometry)
            outcome.reports = len(reports)
            outcome.warnings = history.add_warnings(self.manifest, sites, self.ids)
        self.unused = files
        if known := self.manifest.volumes - outcome.volumes:
            en = f"Volumes that were already here, and keep their own results: {known}"
            outcome.notes.append(Text(en, f"{known} 个体扫本地已有，保留本地结果"))
        return outcome

    def _check_unclaimed(self, row: Site | Report, ground: GEOSGeometry) -> None:
        """What no office here has a claim to is free to add, so that a case from another province can be studied."""
        if self.person and self.person.office and Office.objects.filter(geometry__intersects=ground).exists():
            check(self.person, Action.CHANGE, row)

    def _case(self) -> Case:
        entry = self.manifest.case
        new = Case(**columns(entry, "extent"), geometry=area_of(entry.extent), imported=True, author=self.user)
        new.issued_score = msgspec.to_builtins(self.manifest.issued_score)
        new.full_clean(exclude=["author", "key"])
        if not (entry.extent[0] < entry.extent[2] and entry.extent[1] < entry.extent[3]):
            raise damaged(f"extent: {entry.extent}")
        case = Case.objects.filter(key=entry.key).first() or new
        if case is new or case.state != Case.State.KEPT:
            if self.person and case is not new:
                check(self.person, Action.CHANGE, case)
            case.state = Case.State.KEPT
            case.save()
        return case

    def _add_volume(self, number: int, entry: layout.VolumeEntry, site: Site, files: dict[str, str]) -> Volume:
        scan, rows = entry.measurement.scan, list[Volume]()
        for index, part in enumerate(entry.files):
            row = Volume.objects.create(
                **columns(part, "part_info", "included"),
                file=files.pop(layout.file_member(number, index), ""),
                part_info=part.part_info and asdict(part.part_info),
                given_environment=msgspec.to_builtins(scan.environment),  # in case it is processed again
                status=Volume.Status.DONE,
                merged_into=rows[0] if rows else None,
                site=site,
                site_code=site.code,
                time=scan.time,
                simulated=scan.simulated,
                replay=True,
                sender=self.user,
            )
            rows.append(row)
        pasts = [Past(self.ids.tracks.get(cell.track), cell.history, cell.overrules) for cell in entry.cells]
        fields = files.pop(layout.fields_member(number), "")
        cells = results.restore(rows[0], entry.measurement, _thresholds(entry), fields, pasts)
        self.ids.tracks |= {old.track: new.track_id for old, new in zip(entry.cells, cells, strict=True)}
        self.ids.volumes[site.code, scan.time.replace(microsecond=0)] = rows[0].pk
        return rows[0]


def _thresholds(entry: layout.VolumeEntry) -> Thresholds:
    """A number out of its range is damage. Names and rules may be another release's, and are taken as stored ones."""
    ranged = {name for name, item in DECLARED.items() if item.limits and not item.whole}
    validate({name: value for name, value in entry.thresholds.items() if name in ranged})
    return stored_thresholds(entry.measurement.scan.site.band, entry.thresholds)[0]


def _here(entry: layout.VolumeEntry) -> Volume | None:
    """By its time or by its file, since installations may read a radar's clock differently."""
    scan = entry.measurement.scan
    of_site = Volume.objects.measured().filter(site__code=entry.site, simulated=scan.simulated)
    same_file = of_site.filter(fingerprint__in=[part.fingerprint for part in entry.files])
    return of_site.filter(time=scan.time).first() or same_file.first()


def _lacking(volume: Volume, entry: layout.VolumeEntry, number: int) -> dict[str, tuple[int, str]]:
    """The members that a stored volume has lost or never had, each with the row and the column that it belongs in."""
    bare = {row.fingerprint: row.pk for row in (volume, *volume.merged.all()) if not row.file}
    lacking = {
        layout.file_member(number, index): (bare[part.fingerprint], "file")
        for index, part in enumerate(entry.files)
        if part.fingerprint in bare
    }
    assert volume.thresholds
    same = volume.scan == entry.measurement.scan and volume.thresholds.as_radar() == _thresholds(entry)
    return lacking | ({layout.fields_member(number): (volume.pk, "archive")} if same and not volume.archive else {})


def _site(entry: layout.SiteEntry, notes: list[Text]) -> Site:
    new = Site(**columns(entry))
    new.full_clean(exclude=["geometry"], validate_unique=False)
    site = Site.objects.filter(code=entry.code).first()
    if site is None:
        new.save()
        return new
    apart_km = float(lonlat_to_polar(site.as_radar(), entry.longitude, entry.latitude)[1])
    if apart_km > SAME_PLACE_KM:
        notes.append(
            Text(
                f"The archive puts radar {site.code} {apart_km:.0f} km from its position here, which is unchanged",
                f"存档中雷达 {site.code} 的位置与本地站点相距 {apart_km:.0f} km，本地站点位置未改动",
            )
        )
    return site
