"""What a user tells an analysis beside the radar files: sites, isotherm heights and thresholds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from radar.environment import MAX_AGE, MAX_DISTANCE_KM, Sounding, assumed_environment, environment_of, nearest
from radar.model.environment import Environment
from radar.model.geometry import lonlat_to_polar
from radar.model.thresholds import Thresholds
from radar.tables.sites import resolve_site
from radar.text import InputError, Text
from radar.thresholds import thresholds_for
from radar.volume import Site, Volume


@dataclass(frozen=True)
class Setting:
    sites: Sequence[Site] = ()
    heights: Environment | None = None  # entered by hand
    soundings: Sequence[Sounding] = ()
    overrides: Mapping[str, object] = field(default_factory=dict)

    def thresholds(self, site: Site) -> Thresholds:
        return thresholds_for(site.band, self.overrides)

    def apply(self, volume: Volume) -> tuple[Volume, Environment]:
        """The volume at its place and with any doubts among its notes, and the air around it."""
        code = volume.site.code
        listed = next((site for site in self.sites if code and site.code == code.upper()), None)
        site, site_notes = resolve_site(volume.site, listed)
        if not site.located:
            raise _no_position(code, bool(self.sites))
        environment, air_notes = self._environment(site, volume.time)
        return replace(volume, site=site, notes=(*volume.notes, *site_notes, *air_notes)), environment

    def _environment(self, site: Site, time: datetime) -> tuple[Environment, list[Text]]:
        """A sounding that the user chose is used even when it is old, or the only one and far, but never silently."""
        if self.heights:
            return self.heights, []
        sounding = self.soundings[0] if len(self.soundings) == 1 else self._nearest(site, time)
        if sounding:
            return environment_of(sounding), _doubts(sounding, site, time)
        none_near = Text(
            f"the sounding file has no usable station within {MAX_DISTANCE_KM:g} km, so the heights are assumed",
            f"探空文件中 {MAX_DISTANCE_KM:g} km 以内没有可用的测站，特性层高度采用估计值",
        )
        return assumed_environment(site.latitude or 0.0, time), [none_near] if self.soundings else []

    def _nearest(self, site: Site, time: datetime) -> Sounding | None:
        launches = sorted({one.time for one in self.soundings if one.time}, key=lambda at: (abs(at - time), at))
        for at in (time, *launches):
            if found := nearest(self.soundings, site, at):
                return found
        # Ascents of one station that do not say where it is.
        unplaced = [one for one in self.soundings if one.latitude is None and one.time in launches[:1]]
        return unplaced[0] if unplaced and len({one.station for one in self.soundings}) == 1 else None


def _doubts(sounding: Sounding, site: Site, time: datetime) -> list[Text]:
    doubts = []
    if sounding.time and (apart := abs(sounding.time - time)) > MAX_AGE:
        hours = apart.total_seconds() / 3600
        en, zh = (f"{hours:.0f} h", f"{hours:.0f} 小时") if hours < 72 else (f"{apart.days} days", f"{apart.days} 天")
        doubts.append(Text(f"the sounding is stale: {en} from this volume", f"探空已过时：与本体扫相差 {zh}"))
    if sounding.latitude is not None and sounding.longitude is not None:
        apart_km = float(lonlat_to_polar(site, sounding.longitude, sounding.latitude)[1])
        if apart_km > MAX_DISTANCE_KM:
            doubts.append(Text(f"the sounding is {apart_km:.0f} km from the radar", f"探空站距雷达 {apart_km:.0f} km"))
    return doubts


def _no_position(code: str | None, table_given: bool) -> InputError:
    if code is None:
        return InputError(
            "the file gives neither the radar's position nor its code; put the code (such as Z9240) in the name of the"
            " file or its folder, and list it with --sites",
            "文件中既没有雷达位置也没有站号；请在文件名或文件夹名中写上站号（如 Z9240），并用 --sites 提供站点表",
        )
    if table_given:
        return InputError(
            f"the position of radar {code} is neither in the file nor in the site table",
            f"文件和站点表中都没有雷达 {code} 的位置",
        )
    return InputError(
        f"the position of radar {code} is not in the file; give --sites a CSV of code,latitude,longitude,altitude_m",
        f"文件中没有雷达 {code} 的位置；请用 --sites 提供含站号、纬度、经度、海拔的站点表",
    )
