"""The drafts and reports that wait for an office, and who has acknowledged them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from products.alerts.decisions.sizes import size_class, typical_size_mm
from products.alerts.decisions.statements import OPEN
from products.alerts.decisions.storms import LEVELS, rank
from products.alerts.lifecycle.history import Due, update_due
from products.alerts.models import Alert, Mode, State, Version, VersionKind, WarningLevel
from products.alerts.openings import note_opened
from products.common.access import Action, Person, restrict
from products.common.language import localize, pick
from products.common.reality import LIVE_AGE, Reality
from products.duty.models import Acknowledgement
from products.reports.desk import DeskReport, desk_reports
from products.reports.models import Report
from radar.judge.level import SEVERE_MM

_EASING = (Due.END, Due.SHRINK, Due.DOWNGRADE)


@dataclass
class Waiting:
    key: str  # also the query of its link
    row: Alert | Report
    words: str
    severe: bool
    exercise: bool
    facts: set[str]  # a worse state has a fact that a milder one lacks
    acknowledged: Acknowledgement | None = None  # the one that covered the last of its facts


def open_warnings(person: Person, action: Action) -> QuerySet[Alert]:
    """Drafts and warnings of the present. An exercise counts while its data's time is the clock's."""
    now = timezone.now()
    present = Alert.objects.filter(state__in=OPEN, ends__gt=now, time__lte=now + LIVE_AGE).exclude(mode=Mode.ARCHIVE)
    if not present.exists():  # most of the year, and the access rule compares outlines
        return present.none()
    own = restrict(present, person, action).select_related("current__author", "proposal", "office")
    return own.defer("office__geometry").order_by("pk")


def waiting_for(person: Person, reports: list[DeskReport] | None = None) -> list[Waiting]:
    """Real weather first, and the most severe of it. `reports` are the desk's, where the caller has them."""
    if reports is None:
        reports = desk_reports(person) if Report.objects.hail().present(timezone.now()).exists() else []
    items = [*map(_of_warning, open_warnings(person, Action.CHANGE)), *(_of_report(one, person) for one in reports)]
    found = {one.key: one for one in items if one}
    if not found:
        return []
    alerts, told = ([one.row for one in found.values() if isinstance(one.row, kind)] for kind in (Alert, Report))
    made = Acknowledgement.objects.filter(Q(alert__in=alerts) | Q(report__in=told), office=person.office)
    unseen = {key: set(one.facts) for key, one in found.items()}
    for one in made.select_related("user").order_by("pk"):
        unseen[one.key] -= set(one.facts)
        if not unseen[one.key] and not found[one.key].acknowledged:
            found[one.key].acknowledged = one
    return sorted(found.values(), key=lambda one: (one.exercise, not one.severe))


def acknowledge(person: Person, shown: Mapping[str, Collection[str]]) -> None:
    """Only the facts that were on the screen, so a draft that has become worse since goes on alarming."""
    for one in waiting_for(person):
        if not one.acknowledged and (facts := one.facts.intersection(shown.get(one.key, ()))):
            subject = {"alert" if isinstance(one.row, Alert) else "report": one.row}
            Acknowledgement.objects.create(
                **subject, office=person.office, facts=sorted(facts), user=person.user, time=timezone.now()
            )
            if isinstance(one.row, Alert) and facts == one.facts:
                note_opened(person, one.row)


def _of_warning(alert: Alert) -> Waiting | None:
    """A draft that a forecaster has made or edited is in hand, until the storm asks for a change."""
    current, due = alert.current, update_due(alert)
    assert current
    if not due and not (alert.state == State.DRAFT and current.kind == VersionKind.DRAFT):
        return None
    version = alert.proposal if due and alert.proposal else current
    facts = ({f"due:{due}"} if due else set()) | (set() if due in _EASING else _gravity(version))
    signal = _("%(colour)s hail warning") % {"colour": version.get_signal_display()}
    news = str(due.label) if due else _("Draft waiting: %(signal)s.") % {"signal": signal}
    return Waiting(
        key=f"warning={alert.pk}",
        row=alert,
        words=f"{localize(alert.reality.mark)}{news} W{alert.pk} {pick(version.area, version.area_zh)}",
        severe=version.level == WarningLevel.SEVERE and due not in _EASING,
        exercise=alert.mode != Mode.ACTUAL,
        facts={f"{current.number or 0} {fact}" for fact in facts},  # each published version starts anew
    )


def _gravity(version: Version) -> set[str]:
    """It has the lower levels and sizes too, so a draft that eases has nothing new."""
    return {
        *(f"level:{level}" for level in LEVELS[: rank(version.level)]),
        *_sizes(typical_size_mm(version.size_low_mm, version.size_mm)),
        *(f"county:{county['code']}" for county in version.counties),
    }


def _sizes(size_mm: float | None) -> set[str]:
    return {f"size:{step}" for step in range(size_class(size_mm) + 1)} if size_mm else set()


def _of_report(one: DeskReport, person: Person) -> Waiting | None:
    """Reviewing a report acknowledges it for the reviewer's office."""
    report = one.report
    if report.reviewer and Person(report.reviewer.role, report.reviewer).office == person.office:
        return None
    size_mm = report.diameter_mm
    news = _("Report of hail to confirm:") if one.to_confirm else _("Hail on the ground:")
    size = f"{size_mm:g} mm" if size_mm else _("size unknown")
    return Waiting(
        key=f"report={report.pk}",
        row=report,
        words=f"{localize(Reality.of(simulated=report.simulated).mark)}{news} {localize(one.place)} · {size}",
        severe=(size_mm or 0) >= SEVERE_MM,
        exercise=report.simulated,
        facts={"hail", *_sizes(size_mm)},
    )
