from products.alerts.drafts.triggers import draft_late_volumes, retry_failed_drafts
from products.alerts.lifecycle.actions import expire
from products.common.tasks import periodic


@periodic(every_s=10)
def expire_warnings() -> None:
    expire()


@periodic(every_s=2)
def draft_late() -> None:
    draft_late_volumes()


@periodic(every_s=5)
def draft_again() -> None:
    retry_failed_drafts()
