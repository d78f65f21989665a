"""What to verify, and by which rules."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from urllib.parse import urlencode

from products.reports.models import RADAR_RANGE_KM
from radar.scores.matching import Rules


@dataclass(frozen=True, kw_only=True)
class Query(Rules):
    """The names are those of the REST parameters."""

    since: datetime  # both ends are included
    until: datetime
    site: tuple[str, ...] = ()  # codes; none means every radar
    in_bbox: tuple[float, float, float, float] | None = None  # west, south, east, north
    admin_code: str = ""  # of provinces, prefectures or counties, separated by commas
    simulated: bool = False  # simulated and real data are never mixed
    size_mm: float | None = None  # the least hail that counts; None holds each method to what it claims
    max_range_km: float = float(RADAR_RANGE_KM)
    source: tuple[str, ...] = ()  # of the reports; none means every source
    vouched: bool = False  # only reports that have a known sender, or that a forecaster has confirmed
    seeded: str = "include"  # or "exclude" or "only": storms that a suppression post has worked on
    max_uncertainty_km: float = 50.0  # a report that is placed more vaguely could be any storm's

    @property
    def urlencoded(self) -> str:
        """For the pages and the API alike."""
        values = asdict(self) | {
            "since": iso(self.since),
            "until": iso(self.until),
            "in_bbox": ",".join(map(str, self.in_bbox or ())),
            "simulated": str(self.simulated).lower(),
            "vouched": str(self.vouched).lower(),
        }
        return urlencode({name: value for name, value in values.items() if value not in (None, "")}, doseq=True)


def iso(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")
