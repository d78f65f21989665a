from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

from products.alerts.models import Alert
from products.network.models import Office
from products.reports.models import Report


class Acknowledgement(models.Model):
    """Someone has seen a draft or a report, which stops its alarm in their office."""

    office = models.ForeignKey(Office, models.CASCADE, null=True, related_name="+")  # null: those of no office
    alert = models.ForeignKey(Alert, models.CASCADE, null=True, related_name="+")
    report = models.ForeignKey(Report, models.CASCADE, null=True, related_name="+")
    facts = ArrayField(models.TextField())  # what it said then. Any other fact alarms again
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    time = models.DateTimeField()

    def __str__(self) -> str:
        return self.key

    @property
    def key(self) -> str:
        return f"warning={self.alert_id}" if self.alert_id else f"report={self.report_id}"
