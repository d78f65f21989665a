"""One round of drafting: it loads the situation, has it decided, and stores what was decided."""

from collections.abc import Sequence, Set
from dataclasses import replace
from functools import reduce
from operator import or_

from django.contrib.gis.geos import Polygon
from django.db import transaction
from django.db.models import Q, QuerySet

from products.alerts.decisions.course import Decision, Situation, parts
from products.alerts.decisions.evidence import reports_in
from products.alerts.decisions.settings import Issuer, Settings
from products.alerts.decisions.statements import OPEN, Statement
from products.alerts.decisions.warnings import KnownWarning
from products.alerts.facts.issuers import load_issuers
from products.alerts.facts.weather import Weather, cell_values
from products.alerts.lifecycle.history import add, clock, histories
from products.alerts.models import Alert, Policy, State
from products.common.reality import Reality
from products.network.models import Site
from products.storms.models import GroundHail, Membership
from products.storms.steps.updates import box_around
from radar.storms.views import Location

_AROUND_KM = 450.0  # a storm beyond this changes no warning here: its way is shorter, and so are two warnings
_FIRST_RELEASE = Q(storms=[], tracks__len__gt=0, state=State.ISSUED)  # it named only tracks


def concerns(weather: Weather, storms: Set[int], settings: Settings) -> bool:
    """Whether a round could change anything. Most volumes have no hail, and need not wait for the warnings' lock."""
    hail = (rows.filter(storm__in=storms) for rows in (weather.threatening_steps(), weather.ground_hail()))
    return bool(storms and any(rows.exists() for rows in hail)) or _following(weather, storms, settings).exists()


def draft(weather: Weather, changed: Set[int], policy: Policy) -> Exception | None:
    """Drafts for the warnings that these storms belong to, or should. Call it under `hold_warnings`.

    An error in one office's drafts is returned, and leaves those of the others as they were made.
    """
    if not (loaded := _load(weather, changed, policy)):
        return None
    (situation, alerts), failure = loaded, None
    for part in parts(situation):
        try:
            with transaction.atomic():
                for decision in part:
                    _store(decision, alerts.get(decision.warning.key or 0), weather)
        except Exception as error:
            failure = error
    return failure


def _following(weather: Weather, storms: Set[int], settings: Settings) -> QuerySet[Alert]:
    own = Q(storms__overlap=list(storms))
    if weather.reality == Reality.LIVE:  # any volume of its radars may show that its quiet time is over
        own |= _FIRST_RELEASE | Q(site_codes__contains=[weather.site_code or ""], state__in=OPEN)
    return weather.alerts(settings).filter(own)


def _load(weather: Weather, changed: Set[int], policy: Policy) -> tuple[Situation, dict[int, Alert]] | None:
    """Only what lies near the changed storms, since a national network has hundreds of others."""
    settings = policy.settings
    alerts, following = weather.alerts(settings), _following(weather, changed, settings)
    boxes = (one.box for one in weather.threats(settings, Q(storm__in=changed)))
    touched = [Polygon.from_bbox(box.bounds) for box in boxes if not box.is_empty]
    overlapping = reduce(or_, (Q(geometry__bboverlaps=box) for box in touched), Q(pk__in=[]))
    wanted = (overlapping & Q(gets_drafts=True)) | Q(pk__in=following.values("office"))
    wanted |= overlapping & Q(pk__in=alerts.filter(state=State.ISSUED).values("office"))
    offices = list(weather.offices().filter(wanted))
    nearby = list((following | alerts.filter(overlapping)).values_list("geometry", "storms"))
    if not (covered := [*touched, *(office.geometry for office in offices), *(shape for shape, _ in nearby)]):
        return None
    corners = [Location(*shape.extent[start : start + 2]) for shape in covered for start in (0, 2)]
    around = Q(geometry__bboverlaps=box_around(corners, _AROUND_KM))
    storms = weather.storms(around | Q(storm__in={key for _, own in nearby for key in own}))

    related = Q(office__in=offices)
    if any(key in storms and not storms[key].in_office for key in changed) or following.filter(office=None).exists():
        tracks = [view.track for one in storms.values() for view in one.storm.views]
        near = around | Q(storms__overlap=[*storms, *changed]) | Q(tracks__overlap=tracks)
        related |= near & Q(office=None)
    wanted_alerts = alerts.filter(related).exclude(state=State.EXPIRED).order_by("pk")
    rows = {alert.pk: alert for alert in wanted_alerts.select_related("site").defer("geometry")}
    *issuers, no_office = load_issuers([*offices, None], policy, weather.simulated)
    warnings = _known(list(rows.values()), [*issuers, no_office], weather)
    changed = {*changed, *(key for one in warnings for key in one.owners.values())}
    if missing := {key for warning in warnings for key in warning.storm_ids} - storms.keys():
        storms |= weather.storms(Q(pk__in=[]), also=missing)
    situation = Situation(
        time=weather.time,
        reality=weather.reality,
        changed=changed,
        storms=weather.unwarned(storms),
        offices=issuers,
        no_office=no_office,
        warnings=warnings,
        cell_values=cell_values,
        has_offices=weather.offices().filter(gets_drafts=True).exists(),
        auto_sites=set(Site.objects.filter(auto_issue=True).values_list("code", flat=True)),
        site=weather.site_code if weather.reality == Reality.LIVE else None,
        scans=weather.scans({code for one in warnings for code in one.sites}),
    )
    return situation, rows


def _known(alerts: Sequence[Alert], issuers: Sequence[Issuer], weather: Weather) -> list[KnownWarning]:
    by_key, found, statements = {one.key: one for one in issuers}, [], histories(alerts)
    for alert in alerts:
        own, live = statements[alert.pk], weather.reality == Reality.LIVE
        owners = {}
        if live and alert.tracks and not alert.storms:
            members = Membership.objects.filter(cell__track__in=alert.tracks).order_by("cell__time")
            owners = {track: storm for track, storm in members.values_list("cell__track", "storm_id") if storm}
        time = clock(own) if live else weather.time.replace(microsecond=0)
        issuer = by_key[alert.office_id]
        followed = alert.storms, alert.tracks, alert.site_codes
        found.append(KnownWarning(alert.pk, issuer, time, own, *followed, owners, _withdrawn(own)))
    return found


def _withdrawn(statements: Sequence[Statement]) -> set[tuple[int | None, float | None]]:
    cited = {(one["id"], one["diameter_mm"]) for said in statements for one in reports_in(said.evidence)}
    standing = GroundHail.objects.filter(standing=True, report__in=[key for key, _ in cited])
    return cited - set(standing.values_list("report", "diameter_mm"))


def _store(decision: Decision, alert: Alert | None, weather: Weather) -> None:
    warning = decision.warning
    alert = alert or Alert(mode=weather.reality.mode, simulated=weather.simulated, office_id=warning.issuer.key)
    history = [one for one in warning.statements if one.key]
    note_storms(alert, warning)
    for statement in decision.added:
        if statement.evidence and weather.reality != Reality.LIVE:
            statement = replace(statement, evidence={**statement.evidence, "after_volume": weather.volume})
        add(alert, statement, history, warning.issuer)


def note_storms(alert: Alert, warning: KnownWarning) -> None:
    """Copies what a warning has followed into its row. Its radar is the one that first showed its storm."""
    alert.storms, alert.tracks, alert.site_codes = list(warning.storms), list(warning.tracks), list(warning.sites)
    if alert.site_id is None and (grounds := next((one.evidence for one in warning.statements if one.evidence), None)):
        alert.site = Site.objects.filter(code__in=[grounds["site"]] if grounds["site"] else warning.sites).first()
