"""Brings the warnings in line with the storms at one time: the present, or that of an old volume."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce
from operator import or_

import shapely
from django.contrib.gis.geos import Polygon
from django.db.models import Exists, OuterRef, Q, QuerySet

from products.alerts.decisions import shapes
from products.alerts.decisions.evidence import Threat, now, rank
from products.alerts.decisions.matches import Candidate, Match, match_by_paths, match_for_office
from products.alerts.lifecycle import composition
from products.alerts.lifecycle.actions import add
from products.alerts.lifecycle.history import Due, clock, histories, standing, update_due
from products.alerts.models import Alert, LateVolume, Mode, Policy, State, Version, VersionKind, WarningLevel
from products.ingest.models import LIVE_AGE
from products.network.models import Office, Site
from products.storms.models import StormStep, StormStepQuerySet
from products.storms.steps.updates import box_around
from radar.storms.storm import VIEW_LIFE
from radar.storms.views import Location

_REMEMBERED = timedelta(hours=1)  # a storm whose radar went quiet stays in its warning for as long as its path
_LONGEST_LIFE = timedelta(days=1)
_AROUND_KM = 450.0  # a storm beyond this changes no warning here: its cone is shorter, and so are two warnings


@dataclass(frozen=True)
class Moment:
    """When a review is, and which weather it is of."""

    mode: str
    time: datetime
    simulated: bool = False
    replay: bool = False
    site_code: str | None = None  # with the next: the volume that has just been followed, unless it is actual
    volume: int | None = None

    @classmethod
    def present(cls) -> "Moment":
        return cls(Mode.ACTUAL, now())

    def steps(self) -> StormStepQuerySet:
        """An actual warning rests on the newest data there is, so late data never drafts against it."""
        steps = StormStep.objects.filter(simulated=self.simulated, time__gte=self.time - _REMEMBERED)
        if self.mode == Mode.ACTUAL:
            return steps
        steps = steps.filter(time__lt=self.time.replace(microsecond=0) + timedelta(seconds=1))
        return steps.exclude(time=self.time, site_code__gt=self.site_code) if self.site_code else steps

    def alerts(self, policy: Policy) -> QuerySet[Alert]:
        hold = timedelta(minutes=policy.hold_min)
        return Alert.objects.filter(
            Q(ends__gte=self.time - hold) | Q(last_seen__gte=self.time - hold),
            time__range=(self.time - _LONGEST_LIFE, self.time + hold + LIVE_AGE),
            mode=self.mode,
            simulated=self.simulated,
        )


def concerns(moment: Moment, storms: Set[int], policy: Policy) -> bool:
    """Whether a review could change anything. Most volumes have no hail, and need not wait for the warnings' lock."""
    hail = moment.steps().filter(storm__in=storms, level__in=WarningLevel.values)
    return hail.exists() or moment.alerts(policy).filter(storms__overlap=list(storms)).exists()


def review(moment: Moment, changed: Set[int], policy: Policy) -> None:
    """Reviews the warnings that these storms belong to, or should. Call it under `hold_warnings`."""
    _Review(moment, changed, policy).run()


def threats_at(moment: Moment, policy: Policy, *among: Q) -> list[Threat]:
    """The storms that have hail. `among` are conditions on the steps at which they had it."""
    steps = moment.steps()
    with_hail = steps.filter(*among, level__in=WarningLevel.values).values("storm")
    latest = steps.filter(storm__in=with_hail).latest_of_each()
    found = [step for step in latest if rank(step.level) and step.merged_into is None and step.replay == moment.replay]
    late: set[str] = set()
    if moment.mode == Mode.ACTUAL:
        late = set(LateVolume.objects.values_list("site__code", flat=True))
    elif moment.mode == Mode.ARCHIVE:  # a storm that had its warning when it was live needs no second one
        actual = Alert.objects.filter(
            mode=Mode.ACTUAL, time__range=(moment.time - _LONGEST_LIFE, moment.time + LIVE_AGE)
        )
        warned = {track for tracks in actual.values_list("tracks", flat=True) for track in tracks}
        found = [step for step in found if not any(view.track in warned for view in step.state.views)]
    age = LIVE_AGE if moment.mode == Mode.ACTUAL else VIEW_LIFE
    return [
        Threat.of(
            step.storm_id,
            step.state,
            policy,
            current=not step.state.empty_volumes
            and moment.time - step.state.seen <= age
            and step.site_code not in late,
        )
        for step in found
    ]


class _Review:
    def __init__(self, moment: Moment, changed: Set[int], policy: Policy) -> None:
        self._moment, self._changed, self._policy = moment, changed, policy
        self._offices = Office.objects.filter(simulated=moment.simulated, gets_drafts=True)
        self._alerts = moment.alerts(policy)
        self._following = self._alerts.filter(storms__overlap=list(changed))

    def run(self) -> None:
        touched = [
            Polygon.from_bbox(threat.cone.outline().bounds)
            for threat in threats_at(self._moment, self._policy, Q(storm__in=self._changed))
        ]
        overlapping = reduce(or_, (Q(geometry__bboverlaps=box) for box in touched), Q(pk__in=[]))
        near = list(self._offices.filter(overlapping | Q(pk__in=self._following.values("office"))))
        nearby = list((self._following | self._alerts.filter(overlapping)).values_list("geometry", "storms"))
        if not (covered := [*touched, *(office.geometry for office in near), *(shape for shape, _ in nearby)]):
            return
        corners = [Location(*shape.extent[start : start + 2]) for shape in covered for start in (0, 2)]
        around = Q(geometry__bboverlaps=box_around(corners, _AROUND_KM))
        threats = threats_at(
            self._moment, self._policy, around | Q(storm__in={key for _, storms in nearby for key in storms})
        )
        if near:
            self._for_offices(near, threats)
        self._outside_offices(threats, around)

    def _for_offices(self, offices: Sequence[Office], threats: Sequence[Threat]) -> None:
        outlines = [threat.cone.outline() for threat in threats]
        for office in offices:
            area = shapes.to_shapely(office.geometry)
            shapely.prepare(area)
            own = [
                threat
                for threat, outline in zip(threats, outlines, strict=True)
                if area.intersects(outline) and shapes.clipped(outline, area)
            ]
            candidates = self._candidates(self._alerts.filter(office=office))
            self._settle(match_for_office(own, candidates), candidates, office)

    def _outside_offices(self, threats: Sequence[Threat], around: Q) -> None:
        """What lies outside every office is drafted as if there were none, so that it is not missed."""
        if has_offices := self._offices.exists():
            latest = self._moment.steps().filter(storm__in=[threat.id for threat in threats]).latest_of_each()
            in_one = Exists(self._offices.filter(geometry__intersects=OuterRef("geometry")))
            inside = dict(latest.values_list("storm", in_one))
            threats = [threat for threat in threats if not inside.get(threat.id)]
        ids, tracks = {threat.id for threat in threats}, [track for threat in threats for track in threat.tracks]
        if self._changed & ids or self._following.filter(office=None).exists():
            related = around | Q(storms__overlap=list(ids | {*self._changed})) | Q(tracks__overlap=tracks)
            candidates = self._candidates(self._alerts.filter(related, office=None))
            self._settle(match_by_paths(threats, candidates), candidates, None, may_issue=not has_offices)

    def _candidates(self, alerts: QuerySet[Alert]) -> list[Candidate]:
        rows = list(alerts.exclude(state=State.EXPIRED).select_related("office").defer("geometry"))
        versions, found = histories(rows), []
        for alert in rows:
            own = versions[alert.pk]
            time = clock(own) if alert.mode == Mode.ACTUAL else self._moment.time.replace(microsecond=0)
            found.append(Candidate(alert, own, time, standing(own, self._policy, time)))
        return found

    def _settle(
        self, matches: Sequence[Match], candidates: Sequence[Candidate], office: Office | None, may_issue: bool = True
    ) -> None:
        taken = {candidate for _, candidate in matches}
        # Whoever gives up storms is reviewed with whoever takes them.
        moved = {t.id for threats, _ in matches if any(t.id in self._changed for t in threats) for t in threats}
        stirred = {one for one in candidates if any(seen["id"] in self._changed | moved for seen in one.storms)}
        for threats, candidate in matches:
            if (candidate in stirred or threats[0].id in moved) and any(threat.current for threat in threats):
                self._draft(threats, candidate, office, may_issue)
        for candidate in candidates:
            last = candidate.last_draft or (candidate.standing and candidate.standing.current)
            lost = candidate.is_open and candidate in stirred and candidate not in taken
            if lost and last and not last.says_over and all(self._is_gone(one["id"]) for one in candidate.storms):
                base = Version.objects.get(pk=last.pk)
                base.alert = candidate.alert
                self._add(
                    composition.ending(base, VersionKind.DRAFT, candidate.time, {}, self._policy), candidate, may_issue
                )

    def _draft(
        self, threats: Sequence[Threat], candidate: Candidate | None, office: Office | None, may_issue: bool
    ) -> None:
        moment = self._moment
        if candidate is None:
            alert = Alert(mode=moment.mode, simulated=moment.simulated, office=office)
            candidate = Candidate(alert, [], moment.time.replace(microsecond=0), None)
        last = candidate.last_draft
        version = composition.from_storms(candidate.alert, threats, candidate.time, self._policy, unless_as=last)
        if version:
            self._add(version, candidate, may_issue)

    def _add(self, version: Version, candidate: Candidate, may_issue: bool) -> None:
        if version.evidence and self._moment.mode != Mode.ACTUAL:
            version.evidence = version.evidence | {"after_volume": self._moment.volume}
        add(version, candidate.versions, self._policy)
        alert = candidate.alert
        if alert.mode == Mode.ACTUAL and may_issue and _issues_by_itself(alert):
            _issue(candidate, self._policy)

    def _is_gone(self, key: int | None) -> bool:
        """On evidence alone: a radar that goes quiet, or that cannot judge the storm, ends nothing."""
        if key is None:
            return False
        steps = self._moment.steps().filter(storm=key).order_by("-time", "-site_code")
        last, last_with_hail = steps.first(), steps.filter(level__in=WarningLevel.values).first()
        if last is None:  # re-processing took it away, or it is old
            return not StormStep.objects.filter(storm=key, time__lte=self._moment.time).exists()
        if (
            last.state.ended or last.merged_into or last == last_with_hail
        ):  # with hail, it has left or has another warning
            return True
        hold = timedelta(minutes=self._policy.hold_min)
        return not last_with_hail or (
            last.level == "none" and last.time - max(one.view.time for one in last_with_hail.state.holds) >= hold
        )


def _issues_by_itself(alert: Alert) -> bool:
    if alert.office:
        return alert.office.auto_issue
    return Site.objects.filter(code__in=alert.site_codes, auto_issue=True).exists()


def _issue(candidate: Candidate, policy: Policy) -> None:
    """What a forecaster has edited, dismissed or cancelled is left to forecasters."""
    alert, due = candidate.alert, update_due(candidate.alert)
    current = alert.current
    assert current
    if alert.state == State.DRAFT and current.kind == VersionKind.DRAFT:
        chosen, kind = current, VersionKind.ISSUE
    elif alert.state == State.ISSUED and not current.by_hand and alert.proposal and due:
        chosen, kind = (current, VersionKind.CANCEL) if due == Due.END else (alert.proposal, VersionKind.UPDATE)
    else:
        return
    base = Version.objects.get(pk=chosen.pk)
    base.alert = alert
    compose = composition.ending if kind == VersionKind.CANCEL else composition.revised
    add(compose(base, kind, clock(candidate.versions), {}, policy), candidate.versions, policy)
