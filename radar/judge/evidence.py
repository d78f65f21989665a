"""All that a method may look at."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from radar.judge.hail_index import HailIndex, hail_index
from radar.model.coverage import lower_bounds, top_unseen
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
    def index(self) -> HailIndex:
        return hail_index(self.cell, self.scan, self.thresholds)

    @property
    def top_unseen(self) -> bool:
        return top_unseen(self.cell, self.scan)

    def is_lower_bound(self, name: str) -> bool:
        """Whether the true value of this field of the cell may be higher than the scan saw."""
        return name in lower_bounds(self.cell, self.scan)

    @property
    def shear_m_s(self) -> float | None:
        """Over 0–6 km. The radar's own winds are newer and nearer than a sounding's."""
        profile = self.scan.wind_profile
        if profile and profile.shear_0_6_m_s is not None:
            return profile.shear_0_6_m_s
        return self.scan.environment.shear_0_6_m_s
