"""How fresh the radar data over a watched place is."""

from products.ingest.liveness import Radar, radars
from products.network.models import Site
from products.reports.models import RADAR_RANGE_KM, within
from products.watched.models import WatchedPlace


def newest_radar(place: WatchedPlace, exercises: bool) -> Radar | None:
    """Of those in range that have data. A simulated one counts only with `exercises`, where no real one is current."""
    near = Site.objects.filter(within(place.geometry, RADAR_RANGE_KM), simulated__in={False, exercises})
    ids = set(near.values_list("pk", flat=True))
    found = [one for one in radars() if one.site.pk in ids and one.newest]
    return max(found, key=lambda one: (one.current, not one.site.simulated, one.newest), default=None)
