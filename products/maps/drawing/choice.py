"""What is asked to be drawn: a layer, and its tilt or height where it has one to choose."""

from dataclasses import dataclass

from radar.output.layers import Layer, layer_named

USUAL_TILT_DEG = 0.5
USUAL_HEIGHT_KM = 3.0


@dataclass(frozen=True)
class LayerChoice:
    layer: Layer
    tilt_deg: float = USUAL_TILT_DEG  # the nearest tilt that has the moment is drawn
    height_km: float = USUAL_HEIGHT_KM  # above sea level
    motion_m_s: tuple[float, float] | None = None  # east and north; by default, that of the radar's strongest cell

    @classmethod
    def of(
        cls,
        name: str,
        tilt_deg: float | None = None,
        height_km: float | None = None,
        motion_m_s: tuple[float, float] | None = None,
    ) -> "LayerChoice":
        """Drops what the layer has no use for, so that equal pictures share one place in the caches."""
        layer = layer_named(name)
        return cls(
            layer,
            tilt_deg if layer.height == "tilt" and tilt_deg is not None else USUAL_TILT_DEG,
            height_km if layer.height == "chosen" and height_km is not None else USUAL_HEIGHT_KM,
            motion_m_s if name == "storm_relative" else None,
        )
