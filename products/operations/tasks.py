from products.common import pulses
from products.common.tasks import CHORES, DELIVERY, periodic


@periodic(every_s=4)
def pulse_chores() -> None:
    pulses.beat(CHORES)


@periodic(every_s=4, queue=DELIVERY)
def pulse_delivery() -> None:
    pulses.beat(DELIVERY)
