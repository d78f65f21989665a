from products.alerts.actions import expire
from products.alerts.false_drafts import end_false_drafts
from products.common.tasks import periodic


@periodic(every_s=10)
def expire_warnings() -> None:
    expire()
    end_false_drafts()
