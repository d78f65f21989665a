from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.utils import timezone

from products.common.tasks import DELIVERY, SLOW, enqueue, periodic
from products.exchange.feed import log
from products.exchange.models import Delivery
from products.exchange.webhooks import sending
from products.notices.delivery import sending as notifying


@periodic(every_s=2)
def sweep() -> None:
    """Puts new changes in order, and starts a turn for each webhook that has something to collect or send."""
    log.seal_all()
    for pk in sending.due().values_list("pk", flat=True):
        enqueue(push.name, pk, queue=DELIVERY)


@shared_task
def push(webhook_id: int) -> None:
    sending.take_turn(webhook_id)


@periodic(every_s=1)
def sweep_notices() -> None:
    for pk in notifying.due(Delivery).values_list("pk", flat=True):
        enqueue(notify.name, pk, queue=DELIVERY)


@shared_task
def notify(recipient_id: int) -> None:
    notifying.take_turn(Delivery, recipient_id)


@periodic(every_s=3600, queue=SLOW)
def prune() -> None:
    log.prune()
    old = Delivery.objects.filter(created_at__lt=timezone.now() - timedelta(days=settings.KEEP_CHANGES_DAYS))
    old.exclude(state=Delivery.State.PENDING).delete()
