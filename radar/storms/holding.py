"""A storm's level rises at once, and falls only on lasting evidence."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from radar.storms.storm import STORM_LIFE, Hold
from radar.storms.views import RANKS, Look, View

_LEAST_VOLUMES_AGAINST = 2


def held_levels(earlier: Iterable[Hold], fresh: Sequence[View], shows_less: bool, look: Look) -> tuple[Hold, ...]:
    """The holds after a volume, highest level first.

    `fresh` are the volume's trusted views of the storm. `shows_less` says that the volume could have shown more
    than it did, and so speaks against any higher level. A volume that could not judge speaks against nothing.
    """
    now, least = look.scan.time, timedelta(minutes=look.thresholds.number("storm.hold_min"))
    top = max(fresh, key=lambda view: (RANKS[view.level], not view.severe_undecided), default=None)
    # A level that a doubted volume gave lasts only until the next good one, and never replaces a level that stood.
    doubted = top is not None and top.doubted
    earlier = [hold for hold in earlier if not hold.view.doubted or (top is None and not shows_less)]
    shown, holds = RANKS[top.level] if top and not doubted else 0, []
    if (
        top
        and RANKS[top.level] >= RANKS["hail"]
        and not (doubted and any(one.view.level == top.level for one in earlier))
    ):
        strongest = max((view for view in fresh if view.level == top.level), key=lambda view: view.strength)
        holds.append(Hold(strongest._replace(severe_undecided=top.severe_undecided)))
    for view, against in earlier:
        fallen = against + shows_less >= _LEAST_VOLUMES_AGAINST and now - view.time >= least
        if RANKS[view.level] > shown and not fallen and now - view.time <= STORM_LIFE:
            holds.append(Hold(view, against + shows_less))
    latest = {hold.view.level: hold for hold in sorted(holds, key=lambda hold: (hold.view.time, hold.view.strength))}
    return tuple(sorted(latest.values(), key=lambda hold: -RANKS[hold.view.level]))
