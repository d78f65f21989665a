"""What a rehearsal takes from the installation. It only reads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from django.contrib.gis.geos import Point

from products.alerts.facts.issuers import load_issuers
from products.alerts.models import Policy
from products.network.environment.heights import environment_for
from products.network.environment.terrain import horizon_for
from products.network.models import Office, Site
from products.network.sites import unsaved_site
from products.rehearsals.card import GroundReport
from products.rehearsals.day import Arrived, Cast
from products.reports.models import Report
from products.watched.alarms import post_heights
from products.watched.models import WatchedPlace
from radar import volume as science
from radar.batch.sequence import Analysis
from radar.batch.setting import Setting
from radar.model.environment import Environment
from radar.model.horizon import Horizon
from radar.model.thresholds import Thresholds
from radar.storms.views import Location
from radar.tables.sites import disagreement, resolve_site
from radar.text import InputError
from radar.thresholds import check_order, validate


def load_cast(simulated: bool, settings: Mapping[str, Any] | None = None) -> Cast:
    """`settings` are other values for the fields of `Policy`. The demo's offices have only simulated storms."""
    policy = Policy.load()
    for name, value in (settings or {}).items():
        setattr(policy, name, value)
    offices = list(Office.objects.filter(simulated__in={False, simulated}, gets_drafts=True))
    *issuers, no_office = load_issuers([*offices, None], policy, simulated)
    return Cast(
        offices=[replace(one, auto_issue=True) for one in issuers],
        no_office=no_office,
        spots=[place.spot for place in WatchedPlace.objects.order_by("pk")],
        codes={office.pk: office.admin_code for office in offices},
        simulated=simulated,
    )


def ground_reports(radars: Iterable[Location], since: datetime, until: datetime, simulated: bool) -> list[GroundReport]:
    """The accepted ones in range of these radars."""
    accepted = Report.objects.accepted().filter(time__range=(since, until), simulated=simulated)
    near = {row.pk: row for radar in radars for row in accepted.near(Point(*radar, srid=4326))}
    return [GroundReport(row.time, Location(*row.geometry.coords), row.diameter_mm != 0) for row in near.values()]


def arrived(analysis: Analysis) -> Arrived:
    return Arrived(analysis.look, {one.track: post_heights(one.cell, one.scan.environment) for one in analysis.cells})


@dataclass(frozen=True)
class InstalledSetting(Setting):
    """Gives each volume the position, thresholds, heights and terrain that the server would. `heights` go first."""

    _rows: dict[str | None, Site] = field(default_factory=dict)
    _horizons: dict[str | None, Horizon | None] = field(default_factory=dict)

    def thresholds(self, site: science.Site) -> Thresholds:
        """The radar's own, with `overrides` laid over them. Raises InputError where the two contradict."""
        values = {**self.own_thresholds(site).values, **validate(self.overrides)}
        check_order(values)
        return Thresholds(values)

    def own_thresholds(self, site: science.Site) -> Thresholds:
        return self._rows[site.code].noted_thresholds(site.band)[0]

    def horizon(self, site: science.Site) -> Horizon | None:
        if site.code not in self._horizons:
            self._horizons[site.code] = horizon_for(self._rows[site.code], keep=False)
        return self._horizons[site.code]

    def apply(self, volume: science.Volume) -> tuple[science.Volume, Environment]:
        header = replace(volume.site, code=(volume.site.code or "").upper()[:16])
        row = self._row(header, volume.simulated)
        if not row.overrules_files and (conflict := disagreement(header, row.as_radar())):
            raise InputError(conflict.en, conflict.zh)
        air = self.heights or environment_for(row, volume.time)[0]
        return replace(volume, site=resolve_site(header, row.as_radar())[0]), air

    def _row(self, header: science.Site, simulated: bool) -> Site:
        if not header.code:
            raise InputError(
                "neither the file nor its name says which radar it is from", "文件内容和文件名均未注明雷达站号"
            )
        if header.code not in self._rows:
            row = Site.objects.filter(code=header.code).first()
            if row is None and not header.located:
                raise InputError(
                    f"the position of radar {header.code} is not known; load it with `hailsite import sites`",
                    f"雷达 {header.code} 的位置未知，请用 `hailsite import sites` 导入",
                )
            self._rows[header.code] = row or unsaved_site(header, simulated)
        return self._rows[header.code]
