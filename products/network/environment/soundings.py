"""Loading soundings."""

from datetime import datetime

from django.contrib.gis.geos import Point
from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from products.common.access import REACH_KM, Action, Person, Refused, check
from products.common.database.json_values import as_json
from products.network.loaded import Loaded
from products.network.models import Place, Site, Sounding
from radar import environment as science
from radar.text import InputError, Text

# Sent with `soundings`, the rows that were added or replaced.
soundings_imported = Signal()

_DERIVED = (
    "h0_km",
    "h20_km",
    "wet_bulb_zero_km",
    "cape_j_kg",
    "shear_0_6_m_s",
    "steering_east_m_s",
    "steering_north_m_s",
)


@transaction.atomic
def import_soundings(
    data: bytes,
    site: Site | None = None,
    time: datetime | None = None,
    *,
    named_time: datetime | None = None,
    sender: Person | None = None,
) -> Loaded:
    """`site` places a sounding that has no position of its own; `time` dates a file of one sounding.

    `named_time`, from the file's name, serves only where there is none inside.
    A `sender` who is limited to an office loads only the stations in its surroundings.
    """
    if sender and sender.office and site:
        check(sender, Action.CHANGE, site)
    profiles, account = science.read_sounding_file(data)
    rows, skipped = {}, []
    stations = {profile.station for profile in profiles}
    for profile in profiles:
        launched = time if time and len(profiles) == 1 else profile.time or named_time
        if launched is None:
            raise InputError(
                "the sounding has no time inside; give --time or, for a polled file, put YYYYMMDDHHMM in its name",
                "探空文件中没有时间，请指定 --time；轮询的文件可在文件名中写明 YYYYMMDDHHMM",
            )
        if (place := _place(profile, site, stations)) is None:
            skipped.append(Text(f"{profile.station}: its position is not known", f"{profile.station}：位置未知"))
            continue
        station, location = place
        try:
            environment = science.environment_of(profile)
        except InputError as error:
            if len(profiles) == 1:
                raise
            skipped.append(Text(f"{station}: {error.text.en}", f"{station}：{error.text.zh}"))
            continue
        derived = {name: getattr(environment, name) for name in _DERIVED}
        levels = as_json(profile.levels)
        if (station, launched) in rows and not profile.time:
            raise InputError(
                "the file holds several ascents with no time; import them one by one",
                "文件中有多次未注明时间的探空，请逐个导入",
            )
        rows[station, launched] = Sounding(station=station, time=launched, location=location, levels=levels, **derived)
    if sender and sender.office and (foreign := _foreign(rows, sender)):
        if len(foreign) == len(rows):
            raise Refused(_("No station in this file lies within %(km)d km of your office's area.") % {"km": REACH_KM})
        names = ", ".join(sorted({rows.pop(key).station for key in foreign}))
        skipped.append(Text(f"{names}: too far from your office's area", f"{names}：距本台责任区过远"))
    soundings = Sounding.objects.bulk_create(
        rows.values(),
        update_conflicts=True,
        unique_fields=["station", "time"],
        update_fields=["location", "levels", *_DERIVED],
    )
    soundings_imported.send(Sounding, soundings=soundings)
    return Loaded(len(soundings), tuple(account), tuple(skipped))


def _foreign(rows: dict[tuple[str, datetime], Sounding], sender: Person) -> set[tuple[str, datetime]]:
    """The launches that lie outside the sender's surroundings, or that would replace a stored one that does."""
    stored = Sounding.objects.filter(time__in={time for _station, time in rows}).defer("levels")
    near = sender.office.surroundings.prepared
    return {(one.station, one.time) for one in (*rows.values(), *stored) if not near.covers(one.location)} & rows.keys()


def _place(profile: science.Sounding, site: Site | None, stations: set[str | None]) -> tuple[str, Point] | None:
    """None for one of several stations that nothing places: the radar's position cannot serve for them all."""
    station = (profile.station or "")[:40]
    if profile.latitude is not None and profile.longitude is not None:
        fallback = f"{profile.latitude:.2f},{profile.longitude:.2f}"
        return station or fallback, Point(profile.longitude, profile.latitude, srid=4326)
    if station and (known := Place.objects.filter(kind=Place.Kind.STATION, code=station).first()):
        return station, known.point
    if len(stations) > 1:
        return None
    if site is None:
        raise InputError(
            "the sounding has no position inside; give --site, or load its station with `hailsite import places`",
            "探空文件中没有位置；请指定雷达站，或用 `hailsite import places` 载入该台站",
        )
    return f"{station}@{site.code}".lstrip("@"), site.geometry
