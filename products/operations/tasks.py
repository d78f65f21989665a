from products.common import pulses
from products.common.tasks import CHORES, DELIVERY, periodic


@periodic(every_s=4)
def pulse_chores() -> None:
    pulses.beat(CHORES)


@periodic(every_s=4, queue=DELIVERY)
def pulse_delivery() -> None:
    pulses.beat(DELIVERY)


@periodic(every_s=20)
def watch_calibration() -> None:
    from products.operations.bias_sampling import sample_new_volumes  # loads Numba

    sample_new_volumes(seconds=2)
