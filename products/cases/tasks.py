import logging
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.utils import timezone

from products.cases.models import Rerun
from products.cases.reruns import comparison
from products.cases.retention.files import remove_files
from products.cases.retention.results import remove_results
from products.cases.suggestions import suggest
from products.common.tasks import BACKLOG, SLOW, periodic, queue_depth

logger = logging.getLogger(__name__)

_NEWS = timedelta(days=2)
_FOR_EVER_DAYS = 100_000
_STALLED = timedelta(seconds=30)


@shared_task(time_limit=settings.MEASURE_LIMIT_S)
def advance_rerun(rerun_id: int) -> None:
    from products.cases.reruns.work import advance  # only the radar workers need the science loaded

    if advance(rerun_id):
        comparison.send(rerun_id)


@shared_task
def rehearse_rerun(rerun_id: int) -> None:
    from products.cases.reruns.work import rehearse

    rehearse(rerun_id)


@periodic(every_s=_STALLED.total_seconds())
def sweep_reruns() -> None:
    stalled = Rerun.objects.filter(advanced_at__lt=timezone.now() - _STALLED)
    for waiting, queue in ((stalled.judging(), BACKLOG), (stalled.rehearsing(), SLOW)):
        if waiting.exists() and not queue_depth(queue):  # while the queue holds messages, theirs may be among them
            for pk in waiting.values_list("pk", flat=True):
                comparison.send(pk)


@periodic(every_s=120, queue=SLOW)
def suggest_cases() -> None:
    suggest(timezone.now() - _NEWS)


@periodic(every_s=3600, queue=SLOW)
def apply_retention() -> None:
    if settings.KEEP_FILES_DAYS > 0:
        before = timezone.now() - timedelta(days=min(settings.KEEP_FILES_DAYS, _FOR_EVER_DAYS))
        if removed := remove_files(before):
            logger.info("retention removed the files of %d volumes", removed)


@periodic(every_s=60, queue=SLOW)
def thin_results() -> None:
    if settings.KEEP_RESULTS_DAYS > 0:
        before = timezone.now() - timedelta(days=min(settings.KEEP_RESULTS_DAYS, _FOR_EVER_DAYS))
        if removed := remove_results(before, seconds=10):
            logger.info("retention removed %d ordinary cells", removed)
