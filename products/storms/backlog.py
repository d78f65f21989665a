"""Gives storms to the volumes that an earlier release stored, oldest first. It drafts no warning."""

import time

from django.db import transaction

from products.common.locks import hold_for_session
from products.ingest.models import Volume
from products.storms.following import follow_storms
from products.storms.linking import hold_site
from products.storms.models import Unfollowed


def catch_up(seconds: float) -> None:
    """Works for about this long. Each volume is one transaction, so it can be stopped at any point."""
    ends = time.monotonic() + seconds
    with hold_for_session("unfollowed") as won:
        while won and time.monotonic() < ends and (due := Unfollowed.objects.order_by("time").first()):
            with transaction.atomic():
                hold_site(due.volume.site_id)
                follow_storms([Volume.objects.select_related("site", "thresholds").get(pk=due.volume_id)])
