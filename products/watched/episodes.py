"""The server's alarms for watched places: it loads them, has them decided, stores them and tells of them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from products.alerts.decisions.storms import KnownStorm, threats_of
from products.alerts.facts.weather import Weather
from products.alerts.models import Policy
from products.common.database.locks import hold_for_transaction
from products.common.reality import Reality
from products.notices.events import Event
from products.notices.publisher import News, audience, publish
from products.watched.alarms import Alarm, AlarmNotice, decide_alarm
from products.watched.links import place_path
from products.watched.models import Episode, WatchedPlace
from products.watched.threats import heights_of, moments, threats_to
from radar.storms.storm import VIEW_LIFE


@transaction.atomic
def tell_of_threats() -> None:
    if not _listening(Reality.LIVE).exists():
        return
    hold_for_transaction("episodes")
    real, *exercises = moments(None, exercises=True)
    _decide([real])
    if _listening(Reality.SIMULATED).exists() or Episode.objects.filter(simulated=True).exists():
        _decide(exercises)  # a place has one alarm for all of these


def _listening(reality: Reality) -> QuerySet[WatchedPlace]:
    return WatchedPlace.objects.filter(recipient__in=audience(Event.THREAT, reality)).select_related("recipient")


def _decide(weathers: Sequence[Weather]) -> None:
    reality, time, settings = weathers[0].reality, weathers[0].time, Policy.load().settings
    simulated = reality != Reality.LIVE
    episodes = {
        one.place_id: one for one in Episode.objects.filter(simulated=simulated).select_related("place__recipient")
    }
    places, coming = {key: one.place for key, one in episodes.items()}, defaultdict(list)
    storms: dict[int, KnownStorm] = {}
    for weather in weathers:
        own = weather.storms(also=[key for one in episodes.values() for key in one.storms])
        storms |= own
        for one in threats_to(_listening(reality), threats_of(own.values(), time, weather.reality, settings), weather):
            places[one.place.pk] = one.place
            coming[one.place.pk].append(one)
    news = []
    for key, place in sorted(places.items()):
        before = _alarm_of(episodes[key]) if key in episodes else None
        episode = episodes.get(key) or Episode(place=place, simulated=simulated)
        after, notice = decide_alarm(place.spot, before, coming[key], storms, time, settings, heights_of)
        if after and after is not before:
            episode.storms, episode.threatened_at = sorted(after.seen), after.threatened_at
            episode.seen = {storm: seen.isoformat() for storm, seen in after.seen.items()}
            episode.save()
        if notice and place.recipient:
            news.append(_news(notice, episode, reality))
        if before and not after:
            episode.delete()
    publish(*news)


def _alarm_of(episode: Episode) -> Alarm:
    seen = {int(storm): datetime.fromisoformat(time) for storm, time in episode.seen.items()}
    # An earlier release kept only the storms.
    return Alarm(episode.threatened_at, seen or dict.fromkeys(episode.storms, episode.threatened_at - VIEW_LIFE))


def _news(notice: AlarmNotice, episode: Episode, reality: Reality) -> News:
    return News(
        event=Event.THREAT,
        reality=reality,
        key=f"{notice.action}:{episode.pk}",
        words=notice.text_zh,
        short=notice.short,
        path=place_path(episode.place),
        to=episode.place.recipient,
        expires_at=notice.expires,
    )
