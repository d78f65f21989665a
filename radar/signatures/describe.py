"""The way in to the signature detectors."""

from collections.abc import Sequence
from dataclasses import dataclass

from radar.environment import Environment
from radar.measurements import Cell
from radar.signatures.records import Signatures, Spike, WindProfile
from radar.thresholds import Thresholds
from radar.volume import Volume


@dataclass(frozen=True)
class SpikeSearch:
    def erase(self, volume: Volume) -> Volume:
        return volume


def detect_spikes(volume: Volume, thresholds: Thresholds) -> SpikeSearch:
    return SpikeSearch()


def describe(
    clean_volume: Volume, cells: Sequence[Cell], search: SpikeSearch, environment: Environment, thresholds: Thresholds
) -> tuple[list[Signatures], list[Spike]]:
    return [Signatures() for _ in cells], []


def wind_profile(clean_volume: Volume, thresholds: Thresholds) -> WindProfile | None:
    return None
