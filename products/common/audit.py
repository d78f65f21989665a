"""Who did what. It shares the log that the admin pages keep of their own changes."""

from typing import Any

from django.contrib.admin.models import CHANGE, LogEntry
from django.db.models import Model


def record(user: Any, subject: Model, action: str) -> None:
    LogEntry.objects.log_actions(user.pk, [subject], CHANGE, action)
