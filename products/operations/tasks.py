from products.common import pulses
from products.common.tasks import CHORES, DELIVERY, SLOW, periodic
from products.operations import heartbeat
from products.operations.disk import take_reading
from products.operations.faults import tell_of_faults


@periodic(every_s=4)
def pulse_chores() -> None:
    pulses.beat(CHORES)


@periodic(every_s=4, queue=DELIVERY)
def pulse_delivery() -> None:
    pulses.beat(DELIVERY)


@periodic(every_s=20, queue=SLOW)
def watch_calibration() -> None:
    from products.operations.bias_sampling import sample_new_volumes  # loads Numba

    sample_new_volumes(seconds=2)


@periodic(every_s=5)
def notice_faults() -> None:
    tell_of_faults()


@periodic(every_s=3600, queue=SLOW)
def read_disk() -> None:
    take_reading()


@periodic(every_s=60)
def send_heartbeat() -> None:
    heartbeat.beat()
