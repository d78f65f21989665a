"""Asks what fell, once a storm has passed a watched place."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from products.common.database.locks import hold_for_transaction
from products.common.reality import Reality
from products.notices.events import Event
from products.notices.publisher import News, audience, publish
from products.notices.text import clock
from products.reports import checks
from products.reports.models import Report, ReportOrigin
from products.storms.models import StormStep
from products.watched.links import question_path
from products.watched.models import AskingSettings, Question, WatchedPlace
from radar.judge.level import Level
from radar.model.clock import BEIJING
from radar.storms.storm import Storm
from radar.storms.views import RANKS, Location

_LOOK_BACK = timedelta(hours=1)
_OVER_KM, _GONE_KM = 6.0, 10.0
_NEAR_DEG = 0.2
_LINK_LASTS = timedelta(hours=24)


class Passage(NamedTuple):
    time: datetime
    level: Level
    max_dbz: float


@transaction.atomic
def ask_what_fell() -> None:
    places = _places(Reality.LIVE)
    if not places.exists():
        return
    hold_for_transaction("questions")
    settings, now = AskingSettings.current(), timezone.now()
    steps = StormStep.objects.filter(time__gte=now - _LOOK_BACK, replay=False)
    steps = steps if _places(Reality.SIMULATED).exists() else steps.filter(simulated=False)
    near = steps.filter(Exists(places.filter(geometry__dwithin=(OuterRef("geometry"), _NEAR_DEG))))
    lives = defaultdict(list)
    for step in steps.filter(storm__in=near.values("storm")).order_by("time", "site_code"):
        lives[step.storm_id].append(step)
    for key, life in lives.items():
        storms, simulated = [step.state for step in life], life[0].simulated
        if not any(RANKS[one.level] > RANKS["none"] or one.best.max_dbz >= settings.strong_dbz for one in storms):
            continue
        asked = Question.objects.filter(storm=key, place__isnull=False).values("place")
        beside = Exists(steps.filter(storm=key, geometry__dwithin=(OuterRef("geometry"), _NEAR_DEG)))
        unasked = _places(Reality.of(simulated=simulated)).filter(beside).exclude(pk__in=asked)
        for place in unasked.select_related("recipient").order_by("pk"):
            found = passage(storms, Location(place.longitude, place.latitude), bool(life[-1].merged_into))
            if found and _is_worth_asking(found, key, place, settings):
                _ask(place, key, found, simulated, settings)


def _places(reality: Reality) -> QuerySet[WatchedPlace]:
    return WatchedPlace.objects.filter(recipient__in=audience(Event.QUESTION, reality))


def passage(storms: Sequence[Storm], place: Location, merged: bool = False) -> Passage | None:
    """When a storm was nearest, and its highest level and peak near there. None unless it passed over and has gone."""
    seen = [one for one in storms if not one.empty_volumes]
    last = storms[-1]
    hail = [view.place for view in last.views if RANKS[view.level] > RANKS["none"]]
    if not seen or not (last.ended or merged or min(map(place.distance_km, (last.place, *hail))) > _GONE_KM):
        return None
    nearest = []
    for one, other in pairwise([seen[0], *seen]):
        start, end = (np.array(place.offset_km(storm.place)) for storm in (one, other))
        share = float(np.clip(-start @ (end - start) / max((end - start) @ (end - start), 1e-9), 0, 1))
        time = one.time + share * (other.time - one.time)
        nearest.append((float(np.hypot(*(start + share * (end - start)))), time, (one, other)))
    distance_km, time, around = min(nearest, key=lambda row: row[:2])
    if distance_km > _OVER_KM:
        return None
    level = max((one.level for one in around), key=RANKS.__getitem__)
    return Passage(time.replace(second=0, microsecond=0), level, max(one.best.max_dbz for one in around))


def _is_worth_asking(found: Passage, storm: int, place: WatchedPlace, settings: AskingSettings) -> bool:
    """The draw depends on storm and place alone, so looking again gives no second chance."""
    drawn = zlib.crc32(f"{storm} {place.pk}".encode()) % 100 < settings.sample_percent
    return RANKS[found.level] > RANKS["none"] or (drawn and found.max_dbz >= settings.strong_dbz)


def _ask(place: WatchedPlace, storm: int, found: Passage, simulated: bool, settings: AskingSettings) -> None:
    assert place.recipient
    at = _after_quiet_hours(timezone.now(), settings)
    same = Q(recipient=place.recipient) | (Q(place__observer=place.observer_id) if place.observer_id else Q())
    week = Question.objects.filter(same, simulated=simulated, asked_at__gt=at - timedelta(days=7))
    if (
        week.count() >= settings.most_a_week
        or week.filter(asked_at__gt=at - timedelta(hours=settings.pause_h)).exists()
    ):
        return
    question = Question.objects.create(
        place=place,
        recipient=place.recipient,
        name=place.name,
        geometry=place.geometry,
        storm=storm,
        level=found.level,
        time=found.time,
        simulated=simulated,
        asked_at=at,
        expires_at=at + _LINK_LASTS,
    )
    # The words are the same for every level, so that they do not lead the answer.
    when = f"{found.time.astimezone(BEIJING).day}日{clock(found.time)}"
    news = News(
        event=Event.QUESTION,
        reality=Reality.of(simulated=simulated),
        key=f"question:{question.pk}",
        words=f"{when} 前后有雷雨经过{place.name}，下冰雹了吗？没下也请点一下：",
        path=question_path(question),
        short={"template": "question", "link": question_path(question).split("/")[2]},
        to=place.recipient,
        due_at=at,
    )
    publish(news)


def _after_quiet_hours(now: datetime, settings: AskingSettings) -> datetime:
    local, begin, end = now.astimezone(BEIJING), settings.quiet_from, settings.quiet_until
    quiet = begin <= local.time() < end if begin <= end else not end <= local.time() < begin
    ends = datetime.combine(local.date(), end, BEIJING)
    return (ends if ends > local else ends + timedelta(days=1)) if quiet else now


@transaction.atomic
def answer(question_id: int, diameter_mm: float | None) -> Question:
    """A second answer corrects the first, unless a forecaster has reviewed that."""
    checks.hold_reports()
    question = Question.objects.select_related("report", "place").get(pk=question_id)
    report = question.report or Report(
        time=question.time,
        geometry=question.geometry,
        place=question.name,
        simulated=question.simulated,
        source=ReportOrigin.ASKED,
        reporter_id=question.place.observer_id if question.place else None,
    )
    if report.reviewed_at is None:
        report.diameter_mm = diameter_mm
        if report.pk:
            report.save(update_fields=["diameter_mm"])
        checks.check(report)
        question.report = report
        question.save(update_fields=["report"])
    return question
