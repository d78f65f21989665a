"""What is asked to be drawn: a layer, and its tilt, height or lead time where it has one to choose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from products.ingest.models import Volume
from products.maps.drawing.chances import Prospect, prospect_of
from radar.output.layers import Layer, layer_named
from radar.storms.chance import LEADS_MIN
from radar.text import InputError

USUAL_TILT_DEG = 0.5
USUAL_HEIGHT_KM = 3.0
USUAL_LEAD_MIN = 40


@dataclass(frozen=True)
class LayerChoice:
    layer: Layer
    tilt_deg: float = USUAL_TILT_DEG  # the nearest tilt that has the moment is drawn
    height_km: float = USUAL_HEIGHT_KM  # above sea level
    motion_m_s: tuple[float, float] | None = None  # east and north; by default, that of the radar's strongest cell
    lead_min: int = USUAL_LEAD_MIN
    colour_blind: bool = False  # the layer has the palette for such readers
    prospect: Prospect | None = None  # the storms of a layer that forecasts, as `over` finds them

    @classmethod
    def of(
        cls,
        name: str,
        tilt_deg: float | None = None,
        height_km: float | None = None,
        motion_m_s: tuple[float, float] | None = None,
        lead_min: int | None = None,
    ) -> "LayerChoice":
        """Drops what the layer has no use for, so that equal pictures share one place in the caches."""
        layer = layer_named(name)
        if lead_min is not None and lead_min not in LEADS_MIN:
            leads = ", ".join(map(str, LEADS_MIN))
            raise InputError(f"the lead time must be one of {leads} minutes", f"预报时效应为 {leads} 分钟之一")
        return cls(
            layer,
            tilt_deg if layer.height == "tilt" and tilt_deg is not None else USUAL_TILT_DEG,
            height_km if layer.height == "chosen" and height_km is not None else USUAL_HEIGHT_KM,
            motion_m_s if name == "storm_relative" else None,
            lead_min if layer.forecasts and lead_min else USUAL_LEAD_MIN,
        )

    def for_colour_blind(self) -> "LayerChoice":
        return replace(
            self, layer=replace(self.layer, palette=self.layer.palette.for_colour_blind()), colour_blind=True
        )

    def over(self, volumes: Sequence[Volume]) -> "LayerChoice":
        """Ready to be drawn. `volumes` are all those of the picture's time, and not only those of one tile."""
        return replace(self, prospect=prospect_of(volumes)) if self.layer.forecasts else self
