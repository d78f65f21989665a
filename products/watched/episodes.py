"""Tells a place's recipient once that a storm is coming, and once that the threat has passed."""

from collections import defaultdict
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from products.alerts.decisions import reach
from products.common.database.locks import hold_for_transaction
from products.common.reality import Reality
from products.notices.events import Event
from products.notices.publisher import News, audience, publish
from products.notices.text import clock
from products.storms.models import StormStep
from products.watched.links import place_path
from products.watched.models import Episode, PlaceKind, WatchedPlace
from products.watched.threats import Approach, approaches, moments
from radar.storms.storm import VIEW_LIFE
from radar.storms.views import RANKS, Location

_HOLD = timedelta(minutes=12)  # a cone's edge moves from one volume to the next
_COMPASS = ("北", "东北", "东", "东南", "南", "西南", "西", "西北")


@transaction.atomic
def tell_of_threats() -> None:
    recipients = audience(Event.THREAT, Reality.LIVE)
    places = WatchedPlace.objects.filter(recipient__in=recipients).select_related("recipient")
    if not places.exists():
        return
    hold_for_transaction("episodes")
    now, found = timezone.now(), defaultdict(list)
    trainees = set(audience(Event.THREAT, Reality.SIMULATED).values_list("pk", flat=True))
    for one in approaches(places, moments(None, bool(trainees))):
        exercise = one.moment.simulated or one.moment.replay
        if one.place.recipient_id in trainees or not exercise:
            found[one.place.pk, exercise].append(one)
    episodes = {(one.place_id, one.simulated): one for one in Episode.objects.select_related("place__recipient")}
    for key, own in found.items():
        storms = {one.threat.id for one in own}
        if episode := episodes.pop(key, None):
            if not storms <= set(episode.storms) or now - episode.threatened_at > timedelta(minutes=1):
                episode.storms, episode.threatened_at = sorted({*episode.storms, *storms}), now
                episode.save()
        elif fresh := [one for one in own if one.threat.current]:
            episode = Episode.objects.create(
                place=own[0].place, simulated=key[1], storms=sorted(storms), threatened_at=now
            )
            _tell(episode, "coming", _coming(fresh[0]), max(fresh[0].arrival.latest - now, timedelta(minutes=10)))
    for episode in episodes.values():
        if words := _ending(episode):
            _tell(episode, "passed", f"{clock(now)} {episode.place.name}：{words}", Event.THREAT.lasts)
            episode.delete()


def _tell(episode: Episode, step: str, text: str, lasts: timedelta) -> None:
    if recipient := episode.place.recipient:
        news = News(
            event=Event.THREAT,
            reality=Reality.of(simulated=episode.simulated),
            key=f"{step}:{episode.pk}",
            words=text,
            path=place_path(episode.place),
            to=recipient,
            expires_at=timezone.now() + lasts,
        )
        publish(news)


def _coming(one: Approach) -> str:
    (bearing_deg, distance_km), (low_mm, high_mm) = one.polar, reach.size_range_mm([one.threat.storm])
    size = f"，直径 {low_mm}–{high_mm} 毫米" if high_mm else f"，直径 {low_mm} 毫米以上" if low_mm else ""
    times = "–".join(dict.fromkeys(clock(max(time, timezone.now())) for time in one.arrival))
    where = f"{_COMPASS[round(bearing_deg / 45) % 8]}方 {distance_km:.0f} 公里"
    text = f"{one.place.name}：冰雹云在{where}，预计 {times} 影响本地{size}。"
    if one.place.kind == PlaceKind.POST and (heights := one.heights()):
        isotherms = "/".join(f"{heights[key]:g}" for key in ("h0_km", "h10_km", "h20_km"))
        text += f"方位 {bearing_deg:.0f}°，强中心海拔 {heights['core_km']:g} 公里，0/−10/−20℃ 层 {isotherms} 公里。"
    return text


def _ending(episode: Episode) -> str | None:
    """None while it is too early to say. A radar that has gone quiet gives no all-clear."""
    now, place = timezone.now(), Location(*episode.place.geometry.coords)
    steps = list(StormStep.objects.filter(storm__in=episode.storms).latest_of_each())
    going_on = [step.state for step in steps if not step.state.ended and step.merged_into is None]
    with_hail = [storm for storm in going_on if storm.level != "none"]
    if any(now - storm.time > VIEW_LIFE or RANKS[storm.level] < RANKS["none"] for storm in with_hail):
        unknown = "雷达资料中断或无法判别，不能确认冰雹威胁已过，请继续留意。"
        return unknown if now - episode.threatened_at > _HOLD else None

    def has_gone_by(storm_place: Location, east_m_s: float, north_m_s: float) -> bool:
        east_km, north_km = storm_place.offset_km(place)
        return east_km * east_m_s + north_km * north_m_s < 0

    gone = all(one.motion and has_gone_by(one.place, one.motion.east_m_s, one.motion.north_m_s) for one in with_hail)
    merged = any(step.merged_into for step in steps)
    return "冰雹威胁已过。" if (gone and not merged) or now - episode.threatened_at > _HOLD else None
