"""Whether each radar's data is arriving. The map, the status page and the notices all ask here."""

from dataclasses import dataclass

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from products.ingest.freshness import Freshness
from products.ingest.models import Volume
from products.network.models import Site


@dataclass(frozen=True)
class Radar(Freshness):
    site: Site

    @property
    def quiet(self) -> bool:
        return bool(self.site.live and self.newest and not self.current)


def radars() -> list[Radar]:
    own = Volume.objects.measured().filter(site=OuterRef("pk"), simulated=OuterRef("simulated"), replay=False)
    newest, came = (Subquery(own.order_by("-time").values(field)[:1]) for field in ("time", "received_at"))
    now = timezone.now()
    return [Radar(site.newest, site.came, now, site) for site in Site.objects.annotate(newest=newest, came=came)]
