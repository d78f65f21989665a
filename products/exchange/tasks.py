from datetime import timedelta
from functools import partial

from celery import shared_task
from celery.signals import worker_shutting_down
from django.conf import settings
from django.utils import timezone

from products.common.tasks import DELIVERY, SLOW, periodic
from products.exchange.feed import log
from products.exchange.models import Delivery
from products.exchange.webhooks import sending
from products.exchange.webhooks.collecting import collect_all
from products.notices.delivery import sending as notifying
from products.notices.delivery.dispatcher import Dispatcher

dispatcher = Dispatcher(Delivery, sending.next_attempts, partial(notifying.next_attempts, Delivery))


@periodic(every_s=2, queue=DELIVERY)
def sweep() -> None:
    collect_all()


@periodic(every_s=1, queue=DELIVERY)
def deliver() -> None:
    dispatcher.run()


@worker_shutting_down.connect
def _finish(**_: object) -> None:
    dispatcher.stopping = True


def _nothing(*_: int) -> None:
    """The broker may hold these tasks from an earlier release. `deliver` finds their work in the database."""


for _name in ("push", "notify", "sweep_notices"):
    shared_task(_nothing, name=f"{__name__}.{_name}")


@periodic(every_s=3600, queue=SLOW)
def prune() -> None:
    log.prune()
    old = Delivery.objects.filter(created_at__lt=timezone.now() - timedelta(days=settings.KEEP_CHANGES_DAYS))
    old.exclude(state=Delivery.State.PENDING).delete()
