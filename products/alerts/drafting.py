"""Automatic drafts, made in the transaction that links a radar's volumes.

An actual warning's drafts are a record of what forecasters were shown, and only grow. The others are made anew when
their volumes change, so that the order in which an archive arrives does not show in them.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, cast

from django.dispatch import receiver

from products.alerts import composing
from products.alerts.actions import add
from products.alerts.evidence import CellSnapshot, borrow_motion, evidence_of, mode_of, rank, seen_at, storm_of
from products.alerts.matching import Candidate, candidates, match, was_drafted
from products.alerts.models import Alert, Kind, Mode, Policy, State, Version, WarningLevel
from products.alerts.standing import histories, hold_warnings, settle, update_due
from products.ingest.models import LIVE_AGE, Volume
from products.network.models import Site
from products.storms.models import Cell
from products.storms.signals import volumes_linked

_LEAD_RADAR_PATIENCE = timedelta(minutes=10)


@receiver(volumes_linked)
def draft_warnings(volumes: Sequence[Volume], **_: Any) -> None:
    if not volumes:
        return
    site = volumes[0].site
    assert site
    storms: dict[int, list[CellSnapshot]] = defaultdict(list)
    cells = Cell.objects.filter(volume__in=volumes, level__in=WarningLevel.values)
    for cell in cells.defer("measurement_data", "history_data").order_by("time", "number"):
        storms[cell.volume_id].append(evidence_of(cell, site.code))
    modes = {volume: mode_of(volume) for volume in volumes}
    if past := {volume: mode for volume, mode in modes.items() if mode != Mode.ACTUAL}:
        _redraft(site, past, storms)
    live = [storms[volume.pk] for volume, mode in modes.items() if mode == Mode.ACTUAL]
    if any(live):
        _draft_live(site, live)


def _draft_live(site: Site, volumes: list[list[CellSnapshot]]) -> None:
    hold_warnings(Mode.ACTUAL)
    policy = Policy.load()
    newest = {storm["track"]: storm for storms in volumes for storm in storms}
    for storms in volumes:
        if fresh := [storm for storm in storms if newest[storm["track"]] is storm]:
            for candidate in _draft(site, fresh, Mode.ACTUAL, False, policy):
                if site.auto_issue:
                    _issue(candidate, policy)


def _redraft(site: Site, modes: Mapping[Volume, Mode], storms: dict[int, list[CellSnapshot]]) -> None:
    times, simulated = [volume.time for volume in modes if volume.time], next(iter(modes)).simulated
    period = (times[0] - LIVE_AGE, times[-1] + LIVE_AGE)
    drafts = Version.objects.drafted().exclude(alert__mode=Mode.ACTUAL)
    drafts = drafts.filter(time__range=period, evidence__site=site.code, alert__simulated=simulated)
    old = list(drafts.values_list("pk", "alert", "evidence__volume"))
    if not old and not any(storms[volume.pk] for volume in modes):
        return
    hold_warnings(Mode.ARCHIVE)
    policy = Policy.load()
    unchanged = Volume.objects.measured().filter(pk__in={row[2] for row in old} - {volume.pk for volume in modes})
    kept = set(unchanged.values_list("pk", flat=True))
    outdated = {version: alert for version, alert, volume in old if volume not in kept}
    Version.objects.filter(pk__in=outdated).delete()
    for volume, mode in modes.items():
        fresh = storms[volume.pk]
        if fresh and mode == Mode.ARCHIVE:  # it may have been live once, or be late for a storm that has its warning
            actual = candidates(fresh, Mode.ACTUAL, False, policy)
            fresh = [storm for storm in fresh if not was_drafted(storm, actual, policy)]
        if fresh:
            _draft(site, fresh, mode, simulated, policy)
    bereft = list(Alert.objects.filter(pk__in=outdated.values()))
    versions = histories(bereft)
    for alert in bereft:
        if versions[alert.pk]:
            settle(alert, versions[alert.pk], policy)
        else:
            alert.delete()


def _draft(site: Site, storms: list[CellSnapshot], mode: str, simulated: bool, policy: Policy) -> list[Candidate]:
    """Gives each hail cell of one volume its warning."""
    warnings = []
    for storm, found in zip(storms, match(storms, candidates(storms, mode, simulated, policy), policy), strict=True):
        candidate = found or Candidate(Alert(mode=mode, simulated=simulated, site=site), [])
        alert, time = candidate.alert, candidate.time_for(storm)
        joins = storm["track"] not in alert.tracks
        if joins:
            alert.tracks = [*alert.tracks, storm["track"]]
            alert.site_codes = sorted({*alert.site_codes, site.code})
        drafts = candidate.drafts(time)
        borrow_motion(storm, drafts[-1].evidence if drafts else None)
        if not drafts or _supersedes(storm, drafts[-1]):
            held = _held(storm, drafts, policy)
            level = max((seen["level"] for seen in held), key=rank)
            add(composing.from_storm(alert, held, level, time, policy), candidate.versions, policy)
        elif joins:
            alert.save(update_fields=["tracks", "site_codes"])
        warnings.append(candidate)
    return warnings


def _supersedes(storm: CellSnapshot, draft: Version) -> bool:
    """One radar leads, so that the polygon does not jump to and fro, until it loses the storm or another sees worse."""
    last = storm_of(draft)
    newer_by = seen_at(storm) - seen_at(last)
    if newer_by < timedelta(0):
        return rank(storm["level"]) > rank(draft.level) and -newer_by <= _LEAD_RADAR_PATIENCE
    if storm["site"] == last["site"]:
        return storm != last
    return newer_by > _LEAD_RADAR_PATIENCE or rank(storm["level"]) > rank(last["level"])


def _held(storm: CellSnapshot, drafts: list[Version], policy: Policy) -> list[CellSnapshot]:
    """The sightings within the hold, ending with this one. A volume processed again counts only as it is now."""
    since = seen_at(storm) - timedelta(minutes=policy.hold_min)
    sightings = {seen["volume"]: seen for seen in map(storm_of, drafts)}
    earlier = [seen for volume, seen in sightings.items() if volume != storm["volume"] and seen_at(seen) > since]
    cells = Cell.objects.filter(
        volume__in=[seen["volume"] for seen in earlier], track__in=[seen["track"] for seen in earlier]
    )
    rows = cells.values_list("volume", "track", "level", "record__mehs_mm")
    judged = {(volume, track): {"level": level, "mehs_mm": mehs_mm} for volume, track, level, mehs_mm in rows}
    held = [cast(CellSnapshot, {**seen, **judged.get((seen["volume"], seen["track"]), {})}) for seen in earlier]
    return [*(seen for seen in held if rank(seen["level"])), storm]


def _issue(candidate: Candidate, policy: Policy) -> None:
    """What a forecaster has edited, dismissed or cancelled is left to forecasters."""
    alert = candidate.alert
    current = alert.current
    assert current
    if alert.state == State.DRAFT and current.kind == Kind.DRAFT:
        base, kind = current, Kind.ISSUE
    elif alert.state == State.ISSUED and not current.by_hand and alert.proposal and update_due(alert):
        base, kind = alert.proposal, Kind.UPDATE
    else:
        return
    base = Version.objects.get(pk=base.pk)
    base.alert = alert
    add(composing.revised(base, kind, candidate.time_for(storm_of(base)), {}, policy), candidate.versions, policy)
