from collections.abc import Sequence

from django.dispatch import receiver

from products.alerts.drafts.triggers import draft_for_ground_hail
from products.common.database.locks import hold_for_session
from products.common.tasks import SLOW, enqueue, periodic
from products.ingest.models import Volume
from products.reports.checks import check_imported, check_scanned, reports_of
from products.reports.ground import join_storms
from products.reports.models import NewScan
from products.storms.signals import volumes_linked

_IMPORTED_A_SWEEP = 2000  # so that a long table leaves the worker free in between


@periodic(every_s=15, queue=SLOW)
def sweep() -> None:
    with hold_for_session("report sweep") as won:
        if won:
            check_scanned()
            check_imported(_IMPORTED_A_SWEEP)


@periodic(every_s=3)
def act_on_reports() -> None:
    with hold_for_session("ground hail") as won:
        if won:
            join_storms()
            draft_for_ground_hail()


@receiver(volumes_linked)
def note_scan(volumes: Sequence[Volume], **_: object) -> None:
    """Only records that a check is due, because warnings wait for this transaction."""
    if volumes:
        scan = NewScan.objects.create(site=volumes[0].site, since=volumes[0].time, until=volumes[-1].time)  # type: ignore[misc]
        if reports_of(scan).exists():
            enqueue(sweep.name, queue=SLOW)
