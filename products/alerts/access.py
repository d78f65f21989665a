"""What a forecaster may do for their office."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import PermissionDenied

from products.alerts.models import Alert, AlertQuerySet, Opening
from products.common.roles import FORECASTERS, Role, role_of
from products.network.models import Office


def office_of(request: Any) -> Office | None:
    """None where nothing limits them: for an admin, and for a forecaster of no office."""
    return None if role_of(request) == Role.ADMIN else getattr(request.user, "office", None)


def visible(alerts: AlertQuerySet, request: Any) -> AlertQuerySet:
    return alerts.visible_to(role_of(request), office_of(request))


def sees_drafts(request: Any, alert: Alert) -> bool:
    office = office_of(request)
    return role_of(request) in FORECASTERS and (office is None or alert.office_id in office.with_those_below)


def may_act(request: Any, alert: Alert) -> bool:
    """A higher office sees the warnings below it, but each is issued in its own office's name."""
    office = office_of(request)
    return role_of(request) in FORECASTERS and (office is None or alert.office_id == office.pk)


def check_may_act(request: Any, alert: Alert) -> None:
    if not may_act(request, alert):
        raise PermissionDenied(_("This warning is not your office's."))


def note_opened(request: Any, alert: Alert) -> None:
    if may_act(request, alert):
        opening = Opening(alert=alert, time=timezone.now())
        Opening.objects.bulk_create([opening], update_conflicts=True, unique_fields=["alert"], update_fields=["time"])
