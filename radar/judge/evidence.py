"""All that a method may look at."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from radar.judge.hail_index import HailIndex, hail_index
from radar.model.coverage import lower_bounds
from radar.model.environment import Environment
from radar.model.history import History
from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds


@dataclass(frozen=True)
class Evidence:
    cell: Cell
    history: History
    scan: Scan
    thresholds: Thresholds
    overrules: Mapping[str, bool] = field(default_factory=dict)

    def limit(self, name: str) -> float:
        return self.thresholds.number(name)

    @cached_property
    def air(self) -> Environment:
        """With the cell's own isotherms."""
        return self.cell.air(self.scan.environment)

    @cached_property
    def index(self) -> HailIndex:
        return hail_index(self.cell, self.scan, self.thresholds)

    @cached_property
    def _lower_bounds(self) -> tuple[str, ...]:
        return lower_bounds(self.cell, self.scan)

    @property
    def top_unseen(self) -> bool:
        return self.is_lower_bound("h45_km")

    @property
    def weakened(self) -> bool:
        """Whether the echo under its top may be stronger: its base is hidden, or rain or the band weakens it."""
        return self.is_lower_bound("vil_density_g_m3")

    def is_lower_bound(self, name: str) -> bool:
        """Whether the true value of this key of the cell's record may be higher than the radar measured."""
        return name in self._lower_bounds

    @property
    def shear_m_s(self) -> float | None:
        """Over 0–6 km. The radar's own winds are newer and nearer than a sounding's."""
        profile = self.scan.wind_profile
        if profile and profile.shear_0_6_m_s is not None:
            return profile.shear_0_6_m_s
        return self.scan.environment.shear_0_6_m_s
