"""How well the radars see an office's area at this moment."""

from dataclasses import dataclass
from datetime import datetime

import shapely
from django.utils import timezone

from products.alerts.decisions.shapes import circle
from products.common.access import Action, Person, restrict
from products.common.database.geometry import to_shapely
from products.ingest.liveness import Radar, radars
from products.network.models import Site
from products.operations.radar_faults import radar_faults
from products.reports.models import RADAR_RANGE_KM
from radar.storms.views import Location
from radar.text import Text

_COVERED = 0.9  # of an area


@dataclass(frozen=True)
class Sight:
    radars: list[Radar]  # those that are live, or that send present data
    doubts: dict[int | None, Text]  # by site
    area: shapely.Geometry | None  # None for someone of no office
    simulated: bool

    @property
    def good(self) -> list[Radar]:
        return [one for one in self.radars if one.current and one.site.pk not in self.doubts]

    @property
    def newest(self) -> datetime | None:
        """Of the data that can be trusted, while there is any."""
        return max((one.newest for one in self.good or self.radars if one.newest), default=None)

    @property
    def reach(self) -> shapely.Geometry:
        sites = (Location(one.site.longitude, one.site.latitude) for one in self.good)
        return shapely.union_all([circle(site, RADAR_RANGE_KM) for site in sites])

    @property
    def covers(self) -> bool:
        return self.area is None or (self.area & self.reach).area >= _COVERED * self.area.area


def sight_of(person: Person) -> Sight:
    """Simulated radars count only for a simulated office, or where there is no real one."""
    office = person.office
    own = set(restrict(Site.objects.all(), person, Action.READ_PRIVATE).values_list("pk", flat=True))
    found = [one for one in radars() if one.site.pk in own and (one.site.live or one.current)]
    simulated = office.simulated if office else bool(found) and all(one.site.simulated for one in found)
    found = [one for one in found if one.site.simulated == simulated]
    return Sight(found, radar_faults(timezone.now()), to_shapely(office.geometry) if office else None, simulated)
