"""What the volumes that have just come show to be wrong with their radars."""

from collections import defaultdict
from datetime import datetime, timedelta

import msgspec
from django.db.models import Exists, OuterRef, Subquery

from products.ingest.freshness import QUIET_AFTER
from products.ingest.models import Volume
from products.network.models import Site
from products.storms.models import Level, StormStep
from radar.storms.trust import UNSEEN, is_belied
from radar.text import Text

_NEAR_DEG = 2
_BURST = timedelta(minutes=1)  # files that come closer together than this may be one upload of old data


def recent_lags(now: datetime) -> dict[int, list[timedelta]]:
    """By site, the ages on arrival of its last volumes, the last one first."""
    sent = Volume.objects.measured().filter(received_at__gte=now - 2 * QUIET_AFTER, replay=False)
    found, later = defaultdict(list), dict[int, datetime]()
    for site, time, came in sent.order_by("-received_at").values_list("site", "time", "received_at"):
        if time and later.get(site, came + _BURST) - came >= _BURST:
            found[site].append(came - time)
        later[site] = came
    return found


def radar_faults(now: datetime) -> dict[int | None, Text]:
    """By site, why its newest volume cannot be trusted. That stands until a good one comes."""
    own = Volume.objects.measured().filter(site=OuterRef("pk"), simulated=OuterRef("simulated"), replay=False)
    last = Site.objects.filter(live=True).annotate(last=Subquery(own.order_by("-time").values("pk")[:1]))
    newest = Volume.objects.filter(pk__in=last.values("last"))
    rows = newest.values_list("site", "scan_data__doubt", "scan_data__broken__reason")
    found: dict[int | None, Text] = {
        site: msgspec.convert(doubt or reason, Text) for site, doubt, reason in rows if doubt or reason
    }
    hail = StormStep.objects.filter(time__gte=now - 2 * QUIET_AFTER, level__in=(Level.HAIL, Level.SEVERE), replay=False)
    near = hail.filter(geometry__dwithin=(OuterRef("site__geometry"), _NEAR_DEG), simulated=OuterRef("simulated"))
    for volume in newest.lacking("echo").filter(Exists(near)).select_related("site"):
        assert volume.site
        steps = hail.filter(geometry__dwithin=(volume.site.geometry, _NEAR_DEG), simulated=volume.simulated)
        if is_belied(volume.scan, volume.site.code, (view for step in steps for view in step.state.views)):
            found.setdefault(volume.site_id, UNSEEN)
    return found
