from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from products.common.tasks import SLOW, periodic
from products.notices.models import Notice
from products.notices.reports import tell_of_reports
from products.notices.warnings import tell_of_warnings


@periodic(every_s=2)
def notice_warnings() -> None:
    tell_of_warnings()


@periodic(every_s=5)
def notice_reports() -> None:
    tell_of_reports()


@periodic(every_s=3600, queue=SLOW)
def prune() -> None:
    Notice.objects.filter(expires_at__lt=timezone.now() - timedelta(days=max(settings.KEEP_CHANGES_DAYS, 2))).delete()
