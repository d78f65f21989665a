"""What a user tells an analysis beside the radar files: sites, isotherm heights, terrain and thresholds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from radar.environment import (
    Launch,
    Sounding,
    choose_environment,
)
from radar.environment.around import rises_km
from radar.environment.forecast import Forecast
from radar.model.environment import Environment
from radar.model.horizon import Horizon
from radar.model.thresholds import Thresholds
from radar.tables.sites import disagreement, resolve_site
from radar.text import InputError, Text
from radar.thresholds import thresholds_for
from radar.volume import Site, Volume

_NO_TERRAIN = Text("the terrain model does not reach this radar", "地形数据未覆盖该雷达的范围")


@dataclass(frozen=True)
class Setting:
    sites: Sequence[Site] = ()
    heights: Environment | None = None  # entered by hand
    soundings: Sequence[Sounding] = ()
    forecasts: Sequence[Forecast] = ()
    terrain: Callable[[Site], Horizon | None] | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)
    sites_confirmed: bool = False  # they hold even where a file puts its radar elsewhere

    def thresholds(self, site: Site) -> Thresholds:
        return thresholds_for(site.band, self.overrides)

    def horizon(self, site: Site) -> Horizon | None:
        return self.terrain(site) if self.terrain else None

    def apply(self, volume: Volume) -> tuple[Volume, Environment]:
        """The volume at its place and with any doubts among its notes, and the air around it."""
        code = volume.site.code
        listed = next((site for site in self.sites if code and site.code == code.upper()), None)
        if not self.sites_confirmed and (conflict := disagreement(volume.site, listed)):
            raise InputError(
                f"{conflict.en}; correct the table, or add --confirm if it is right",
                f"{conflict.zh}；请更正站点表，如确认无误请加 --confirm",
            )
        site, site_notes = resolve_site(volume.site, listed)
        if not site.located:
            raise _no_position(code, bool(self.sites))
        launches = [Launch.of(sounding) for sounding in self.soundings]
        columns = [
            replace(one.column(site.longitude or 0, site.latitude or 0), rises_km=partial(rises_km, one, site))
            for one in self.forecasts
        ]
        environment, air_notes = choose_environment(
            site, volume.time, entered=self.heights, launches=launches, columns=columns, picked_by_user=True
        )
        if self.terrain and not self.terrain(site):
            site_notes = (*site_notes, _NO_TERRAIN)
        return replace(volume, site=site, notes=(*volume.notes, *site_notes, *air_notes)), environment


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
