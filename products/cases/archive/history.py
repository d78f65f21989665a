"""Importing a case's reports, and its warnings as exercises, which are never delivered as real ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from uuid import uuid4

import msgspec
from django.contrib.gis.geos import MultiPolygon, Point, Polygon

from products.alerts.models import Alert, Mode, Version
from products.cases.archive import layout
from products.cases.archive.layout import columns
from products.cases.archive.reading import damaged
from products.network.models import Site
from products.reports.models import Report


@dataclass
class NewIds:
    tracks: dict[int, int] = field(default_factory=dict)  # by the archive's id
    volumes: dict[tuple[str, datetime], int] = field(default_factory=dict)  # by radar and time


def add_reports(manifest: layout.Manifest, sites: Mapping[str, Site]) -> list[Report]:
    """They keep their states. One that is here under its key, or under another with the same facts, is left out."""
    case = manifest.case
    here = Report.objects.filter(time__in={entry.time for entry in manifest.reports}, simulated=case.simulated)
    by_facts = {(row.time, row.geometry.coords, row.diameter_mm): row.pk for row in here}
    by_key = dict(Report.objects.filter(key__in=[entry.key for entry in manifest.reports]).values_list("key", "pk"))
    ids, added = {}, []
    for entry in manifest.reports:
        if not (pk := by_key.get(entry.key or "") or by_facts.get((entry.time, entry.position, entry.diameter_mm))):
            report = Report(
                **columns(entry, "id", "key", "position", "site_code", "duplicate_of_id"),
                key=entry.key or uuid4().hex,
                geometry=Point(entry.position, srid=4326),
                site=sites.get(entry.site_code or ""),
                simulated=case.simulated,
            )
            report.save()
            pk = report.pk
            added.append((entry, report))
        ids[entry.id] = pk
    for entry, report in added:
        if entry.duplicate_of_id in ids:
            Report.objects.filter(pk=report.pk).update(duplicate_of=ids[entry.duplicate_of_id])
    return [report for _entry, report in added]


def add_warnings(manifest: layout.Manifest, sites: Mapping[str, Site], ids: NewIds) -> int:
    """A mere draft comes only with its storm: one that was already here has drafts of its own."""
    added = 0
    for entry in manifest.warnings:
        tracks = [ids.tracks[track] for track in entry.tracks if track in ids.tracks]
        here = Version.objects.filter(identifier__in=[version.identifier for version in entry.versions])
        if (entry.issued_at or tracks or not entry.tracks) and not here.exists():
            _add_warning(entry, manifest.case.simulated, sites.get(entry.site_code or ""), tracks, ids)
            added += 1
    return added


def _add_warning(
    entry: layout.WarningEntry, simulated: bool, site: Site | None, tracks: list[int], ids: NewIds
) -> None:
    current = {version.id: version for version in entry.versions}[entry.current_id]
    warning = Alert.objects.create(
        **columns(entry, "current_id", "site_code", "tracks", "versions"),
        mode=Mode.EXERCISE,
        simulated=simulated,
        level=current.level,
        geometry=_outline(current, current.outline),
        site=site,
        tracks=tracks,
    )
    versions: dict[int | None, Version] = {}
    for version in entry.versions:
        parts = [_outline(version, ring) for ring in version.part_outlines]
        versions[version.id] = Version.objects.create(
            **columns(version, "id", "previous_id", "outline", "part_outlines", "counties", "towns", "evidence"),
            alert=warning,
            previous=versions.get(version.previous_id),
            geometry=_outline(version, version.outline),
            parts=MultiPolygon(parts, srid=4326) if parts else None,
            counties=msgspec.to_builtins(version.counties),
            towns=msgspec.to_builtins(version.towns),
            evidence=version.evidence and _with_new_ids(version.evidence, ids),
        )
    warning.current = versions[current.id]
    warning.save(update_fields=["current"])


def _outline(version: layout.VersionEntry, ring: layout.Ring) -> Polygon:
    outline = Polygon(ring, srid=4326)
    if not outline.valid:
        raise damaged(f"{version.identifier}: {outline.valid_reason}")
    return outline


def _with_new_ids(evidence: dict[str, Any], ids: NewIds) -> dict[str, Any]:
    volume = ids.volumes.get((evidence["site"], datetime.fromisoformat(evidence["time"]).replace(microsecond=0)))
    new: dict[str, Any] = {"track": ids.tracks.get(evidence["track"]), "volume": volume}
    if "storms" in evidence:
        new["storms"] = [
            storm | {"id": None, "tracks": [ids.tracks[track] for track in storm["tracks"] if track in ids.tracks]}
            for storm in evidence["storms"]
        ]
        new["after_volume"] = None
    if "reports" in evidence:
        new["reports"] = [report | {"id": None} for report in evidence["reports"]]
    if "withdrawn" in evidence:
        new["withdrawn"] = []
    if "areas" in evidence:
        new["areas"] = [area | {"storms": []} for area in evidence["areas"]]
    return evidence | new
