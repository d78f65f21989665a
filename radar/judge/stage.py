"""A track's stage of life, and jumps in its three parameters."""

from typing import Literal, NamedTuple

from radar.judge.methods.three_parameter import probability
from radar.model.history import History
from radar.model.thresholds import Thresholds, number
from radar.text import Text

Stage = Literal["growing", "mature", "decaying"]
STAGE_LABELS: dict[Stage, Text] = {
    "growing": Text("growing", "发展"),
    "mature": Text("mature", "成熟"),
    "decaying": Text("decaying", "消亡"),
}


class _Size(NamedTuple):
    echo_top_km: float
    strong_top_km: float
    max_dbz: float


def stage(history: History, thresholds: Thresholds) -> Stage | None:
    """The trend over the track. None on a first volume, for a weak and steady cell, or with its top unseen."""
    hail = thresholds.number("three_parameter.hail_probability")
    none = thresholds.number("three_parameter.none_probability")
    steps = history.spaced_steps
    current: Stage | None = None
    largest: _Size | None = None
    before: _Size | None = None
    chance_before, fell_before = 0.0, False
    for step in steps:
        if step.echo_top_km is None or step.strong_top_km is None:
            continue
        size = _Size(step.echo_top_km, step.strong_top_km, step.max_dbz)
        chance = probability(*size, thresholds)
        if step.top_unseen:
            current = "mature" if chance >= hail else current
            continue
        largest = _Size(*map(max, largest or size, size))
        grew = before is not None and _exceeds(size, before)
        fell = before is not None and _exceeds(before, size)
        if grew and current == "decaying":
            largest = size  # a new pulse is measured against itself
        if _dissolving(largest, size, thresholds) or (fell and fell_before):
            current = "decaying"
        elif chance >= hail:
            gain_db = size.max_dbz - (before or size).max_dbz
            rising = grew and chance_before >= hail and gain_db >= thresholds.number("stage.jump_peak_db")
            current = "growing" if rising else "decaying" if current == "decaying" and not grew else "mature"
        elif current == "mature":  # one drop is hail falling, not the end
            current = "decaying" if chance < none else "mature"
        elif grew or fell:
            current = "growing" if grew else "decaying"
        before, chance_before, fell_before = size, chance, fell
    return None if len(steps) < 2 or (steps[-1].top_unseen and current != "mature") else current


def _exceeds(one: _Size, other: _Size) -> bool:
    return one.max_dbz > other.max_dbz and one.strong_top_km > other.strong_top_km


def jump(history: History, thresholds: Thresholds) -> bool | None:
    """Whether all three parameters have just risen sharply. None without an earlier volume to compare with."""
    now = history.steps[-1]
    if now.echo_top_km is None or now.strong_top_km is None:
        return None
    rises = [
        round(now.echo_top_km - then.echo_top_km, 6) >= thresholds.number("stage.jump_echo_top_km")
        and round(now.strong_top_km - then.strong_top_km, 6) >= thresholds.number("stage.jump_strong_top_km")
        and round(now.max_dbz - then.max_dbz, 6) >= thresholds.number("stage.jump_peak_db")
        for then in history.steps[:-1]
        if (now.time - then.time).total_seconds() <= thresholds.number("stage.jump_min") * 60
        and then.echo_top_km is not None
        and then.strong_top_km is not None
        and not then.top_unseen
    ]
    return True if any(rises) else False if rises and not now.top_unseen else None


def _dissolving(largest: _Size, size: _Size, thresholds: Thresholds) -> bool:
    weaker = largest.max_dbz - size.max_dbz >= thresholds.number("stage.dissolve_peak_db")
    return weaker and largest.strong_top_km - size.strong_top_km >= thresholds.number("stage.dissolve_strong_top_km")


THRESHOLDS = (
    number("stage.jump_min", "Time within which a jump happens", "跃增的时间窗", 12, "min", 2, 30),
    number("stage.jump_echo_top_km", "Jump in echo top", "回波顶高的跃增量", 0.8, "km", 0, 5),
    number("stage.jump_strong_top_km", "Jump in strong-echo top", "强回波顶高的跃增量", 1, "km", 0, 5),
    number("stage.jump_peak_db", "Jump in peak", "回波强度的跃增量", 2, "dB", 0, 20),
    number("stage.dissolve_peak_db", "Fall in peak of a dissolving cell", "消散时回波强度的降幅", 10, "dB", 2, 30),
    number(
        "stage.dissolve_strong_top_km",
        "Fall in strong-echo top of a dissolving cell",
        "消散时强回波顶高的降幅",
        3,
        "km",
        0.5,
        10,
    ),
)
