"""How far a storm's centre may be from where it is expected. Its hail is forecast in `chance`."""

from radar.model.history import Motion

# Nine in ten later positions lie within the first figure plus the second for each minute. See docs/storms.md.
_START_KM, _KM_PER_MIN = 4.0, 0.46
_UNKNOWN_KM_PER_MIN = 1.15  # with no motion, the storm may go any way


def error_km(motion: Motion | None, minutes: float) -> float:
    return _START_KM + (_KM_PER_MIN if motion else _UNKNOWN_KM_PER_MIN) * minutes
