from products.common.tasks import SLOW, periodic
from products.network.environment.forecasts import remove_old_forecasts


@periodic(every_s=3600, queue=SLOW)
def tidy_forecasts() -> None:
    remove_old_forecasts()
