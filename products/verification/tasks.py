from datetime import timedelta

import msgspec
from celery import shared_task
from django.utils import timezone

from products.common.database.locks import hold_for_session
from products.common.tasks import SLOW, SlowTask, enqueue, periodic
from products.verification.calibration.fits import propose, thresholds_of
from products.verification.chance.check import score_due_hours
from products.verification.models import Calibration
from radar.text import InputError

_LOCK = "calibration"
_SWEEP_S = 30
_MOST_ATTEMPTS = 3
_CHECK_EVERY_S, _CHECK_FOR_S = 60, 20


@shared_task(base=SlowTask)
def run_calibration(calibration_id: int) -> None:
    with hold_for_session(_LOCK, calibration_id) as won:
        calibration = Calibration.objects.filter(pk=calibration_id, finished_at=None).first()
        if not won or calibration is None:
            return
        calibration.attempts += 1
        calibration.save(update_fields=["attempts"])
        try:
            if calibration.attempts > _MOST_ATTEMPTS:
                raise InputError(
                    f"It failed {_MOST_ATTEMPTS} times. The worker's log has the cause.",
                    f"已失败 {_MOST_ATTEMPTS} 次，原因见工作进程的日志。",
                )
            calibration.proposal_data = msgspec.to_builtins(propose(calibration.query, thresholds_of(calibration)))
        except InputError as error:
            calibration.failure, calibration.failure_zh = error.text.en, error.text.zh
        calibration.finished_at = timezone.now()
        calibration.save()


@periodic(every_s=_SWEEP_S, queue=SLOW)
def sweep() -> None:
    """Queues the calibrations that a dead worker or an emptied broker left behind."""
    due = Calibration.objects.filter(finished_at=None, created_at__lt=timezone.now() - timedelta(seconds=_SWEEP_S))
    for pk in due.values_list("pk", flat=True):
        enqueue(run_calibration.name, pk, queue=SLOW)


@periodic(every_s=_CHECK_EVERY_S, queue=SLOW)
def check_chance() -> None:
    with hold_for_session("chance check") as won:
        if won:
            score_due_hours(_CHECK_FOR_S)
