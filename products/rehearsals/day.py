"""Plays volumes through the deciding of warnings, alarms and faults. What the server stores is kept in memory here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import count
from typing import NamedTuple

import shapely

from products.alerts.decisions.course import Decision, Situation, decide
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.storms import GRACE, LATE, KnownStorm, rank, threats_of
from products.alerts.decisions.warnings import KnownWarning
from products.alerts.text.sentences import Voice
from products.alerts.text.wording import NEW_DRAFT_ZH, UPGRADED_DRAFT_ZH, duty_notice, words_of
from products.common.reality import Reality
from products.notices.faults import StandingFault, data_trouble, radar_trouble, review_faults
from products.notices.text import notice_text
from products.rehearsals.messages import Addressee, Message
from products.watched.alarms import Alarm, Heights, Spot, approaching, decide_alarm
from radar.storms.network import Network
from radar.storms.outlook import outlook_of
from radar.storms.trust import UNSEEN, is_belied
from radar.storms.views import Look
from radar.text import Text
from radar.volume import Site

USUAL_DELAY = timedelta(minutes=6)
TICK = timedelta(minutes=1)  # between volumes, the clock moves in these steps
_SETTLED_AFTER = timedelta(hours=3)  # with no data for so long, nothing more can happen
_FORGOTTEN_AFTER = timedelta(days=1)


@dataclass(frozen=True)
class Cast:
    """Who takes part."""

    offices: Sequence[Issuer]  # each of them issues by itself
    no_office: Issuer
    spots: Sequence[Spot] = ()
    codes: Mapping[int | None, str] = field(default_factory=dict)  # each office's administrative code
    simulated: bool = False

    def with_balance(self, balance: str) -> "Cast":
        *offices, no_office = (
            replace(one, settings=replace(one.settings, balance=balance)) for one in (*self.offices, self.no_office)
        )
        return replace(
            self, offices=offices, no_office=no_office, spots=[one._replace(balance=balance) for one in self.spots]
        )


class Arrived(NamedTuple):
    """A judged volume."""

    look: Look
    heights: Mapping[int, Heights]  # of its cells by track, for suppression posts


def play(volumes: Iterable[Arrived], cast: Cast, delay: timedelta = USUAL_DELAY) -> Iterator[Message]:
    """Give the volumes in order of time. The day ends when the last one has arrived."""
    day, last = _Day(cast), None
    for volume in volumes:
        time = volume.look.scan.time.replace(microsecond=0) + delay + GRACE * (delay > LATE)
        if last:
            ticks = (last + TICK * number for number in range(1, _SETTLED_AFTER // TICK))
            for tick in (tick for tick in ticks if tick < time):
                yield from day.tick(tick)
        yield from day.take(volume, time)
        yield from day.tick(time)
        last = time


class _Day:
    def __init__(self, cast: Cast) -> None:
        self._cast, self._settings = cast, cast.no_office.settings
        self._mark = Reality.of(simulated=cast.simulated)
        self._areas = shapely.STRtree([office.area for office in cast.offices if office.gets_drafts])
        self._network, self._numbers = Network(), count(1)
        self._storms: dict[int, KnownStorm] = {}  # those that have had a chance of hail
        self._warnings: dict[int | None, KnownWarning] = {}
        self._alarms: dict[int, Alarm] = {}
        self._faults: list[StandingFault] = []
        self._radars: dict[str, tuple[Site, datetime, datetime]] = {}  # with its newest volume's time and arrival
        self._doubts: dict[str, Text | None] = {}  # of each radar's newest volume
        self._scans: dict[str, datetime] = {}
        self._heights: dict[int, Heights] = {}

    def take(self, volume: Arrived, time: datetime) -> Iterator[Message]:
        look, cast = volume.look, self._cast
        self._radars[look.site] = look.scan.site, look.scan.time, time
        self._heights |= volume.heights
        changed = self._network.follow(look)[0]
        self._storms = {key: one for key, one in self._storms.items() if time - one.storm.time < _FORGOTTEN_AFTER}
        for key, life in changed.items():
            if key in self._storms or outlook_of(life.storm):
                in_office = bool(self._areas.query(shapely.Point(life.storm.place), "intersects").size)
                self._storms[key] = KnownStorm(key, life.storm, life.merged_into, in_office)
        others = (view for one in self._storms.values() if rank(one.storm.level) for view in one.storm.views)
        self._doubts[look.site] = look.scan.fault or (UNSEEN if is_belied(look.scan, look.site, others) else None)
        if look.scan.complete and not look.scan.fault:
            self._scans[look.site] = look.scan.time
        warnings = [now for one in self._warnings.values() if (now := replace(one, time=time)).is_open]
        self._warnings = {one.key: one for one in warnings}
        situation = Situation(
            time=time,
            reality=Reality.LIVE,
            changed=changed.keys(),
            storms=dict(sorted(self._storms.items())),
            offices=cast.offices,
            no_office=cast.no_office,
            warnings=warnings,
            cell_values=lambda storm: {},  # no evidence is kept
            has_offices=bool(len(self._areas)),
            auto_sites=self._radars.keys(),
            site=look.site,
            scans=self._scans,
        )
        for decision in decide(situation):
            yield from self._keep(decision)

    def _keep(self, decision: Decision) -> Iterator[Message]:
        warning = replace(decision.warning, key=decision.warning.key or next(self._numbers))
        self._warnings[warning.key] = warning
        *before, said = warning.statements
        issuer, first = warning.issuer, warning.statements[0].evidence
        assert first and first["site"] and warning.key
        radar = self._radars[first["site"]][0]
        if said.is_published:
            previous = next((one for one in reversed(before) if one.is_published), None)
            words = words_of(said, Voice(issuer, self._mark, radar), previous)
            yield Message(
                time=said.time,
                to="office",
                action=said.kind,
                text_zh=words["text_zh"],
                key=issuer.key,
                name=self._cast.codes.get(issuer.key),
                simulated=self._cast.simulated,
                office_zh=issuer.name.zh,
                warning=warning.key,
                said=said,
                sms_zh=words["sms_zh"],
            )
        elif not warning.is_issued and rank(said.level) > max((rank(one.level) for one in before), default=0):
            # It lies outside every office, so it waits for a forecaster.
            text = duty_notice(said, warning.key, "", radar, UPGRADED_DRAFT_ZH if before else NEW_DRAFT_ZH)
            yield self._message(said.time, "duty", "draft", text)

    def tick(self, time: datetime) -> Iterator[Message]:
        yield from self._of_places(time)
        troubles = []
        for code, (site, newest, came) in self._radars.items():
            named = code, _label(site), (site.longitude or 0, site.latitude or 0)
            troubles += [data_trouble(*named, self._doubts[code]), radar_trouble(*named, newest, came, time)]
        self._faults, told = review_faults(self._faults, filter(None, troubles), time)
        yield from (self._message(time, "duty", one.action, one.text_zh()) for one in told)

    def _of_places(self, time: datetime) -> Iterator[Message]:
        spots, coming = self._cast.spots, defaultdict(list)
        for one in approaching(spots, threats_of(self._storms.values(), time, Reality.LIVE, self._settings)):
            coming[one.spot.key].append(one)
        for spot in (spot for spot in spots if spot.key in coming or spot.key in self._alarms):
            alarm, notice = decide_alarm(
                spot,
                self._alarms.pop(spot.key, None),
                coming[spot.key],
                self._storms,
                time,
                self._settings,
                lambda storm: self._heights.get(storm.best.track),
            )
            if alarm:
                self._alarms[spot.key] = alarm
            if notice:
                yield self._message(time, "place", notice.action, notice.text_zh, spot.key, spot.name)

    def _message(
        self, time: datetime, to: Addressee, action: str, text_zh: str, key: int | None = None, name: str | None = None
    ) -> Message:
        return Message(time, to, action, notice_text(text_zh, self._mark), key, name, self._cast.simulated)


def _label(site: Site) -> str:
    code = site.code or ""
    return f"{code} {site.name.removeprefix(code)}".strip()
