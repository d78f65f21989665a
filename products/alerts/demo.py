from datetime import datetime, timedelta

from products.alerts.lifecycle.actions import act
from products.alerts.models import Alert, State, VersionKind
from radar.simulator.demo import DEMO_SITES

_LEFT_AT_END_MIN = 10


def after_volumes(end: datetime) -> None:
    """Issues the storm that died first as an exercise, and leaves the one that still rages to the visitor."""
    alerts = Alert.objects.filter(simulated=True, site__code__in=[site.code for site in DEMO_SITES])
    draft = alerts.filter(state=State.DRAFT).order_by("last_seen").first()
    if draft and not alerts.published().exists():
        duration_min = (end - draft.time) // timedelta(minutes=1) + _LEFT_AT_END_MIN
        act(draft, VersionKind.ISSUE, draft.revision, None, {"time": draft.time, "duration_min": duration_min})
