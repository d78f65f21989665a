from products.common.tasks import periodic
from products.network.environment.forecasts import remove_old_forecasts


@periodic(every_s=3600)
def tidy_forecasts() -> None:
    remove_old_forecasts()
