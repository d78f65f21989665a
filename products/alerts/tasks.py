from products.alerts.drafts.triggers import draft_late_volumes
from products.alerts.lifecycle.actions import expire
from products.common.tasks import periodic


@periodic(every_s=10)
def expire_warnings() -> None:
    expire()


@periodic(every_s=2)
def draft_late() -> None:
    draft_late_volumes()
