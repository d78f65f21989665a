"""Whether each radar's data is arriving. The map, the status page and the notices all ask here."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from products.ingest.models import Volume
from products.network.models import Site

# A radar whose newest volume began longer ago than this has missed a scan or two, or its files come late.
QUIET_AFTER = timedelta(minutes=20)
_STILL_SENDING = timedelta(minutes=12)


@dataclass(frozen=True)
class Radar:
    site: Site
    newest: datetime | None  # when its newest volume began
    received_at: datetime | None  # and when that came
    now: datetime

    @property
    def age_s(self) -> float | None:
        return (self.now - self.newest).total_seconds() if self.newest else None

    def behind(self, by: timedelta = QUIET_AFTER) -> bool:
        return bool(self.site.live and self.newest and self.now - self.newest > by)

    @property
    def quiet(self) -> bool:
        return self.behind()

    @property
    def sending(self) -> bool:
        return bool(self.received_at and self.now - self.received_at < _STILL_SENDING)

    @property
    def current(self) -> bool:
        return bool(self.newest and self.now - self.newest <= QUIET_AFTER)


def radars() -> list[Radar]:
    own = Volume.objects.measured().filter(site=OuterRef("pk"), simulated=OuterRef("simulated"), replay=False)
    newest, came = (Subquery(own.order_by("-time").values(field)[:1]) for field in ("time", "received_at"))
    now = timezone.now()
    return [Radar(site, site.newest, site.came, now) for site in Site.objects.annotate(newest=newest, came=came)]
