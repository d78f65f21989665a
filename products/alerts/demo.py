from datetime import datetime, timedelta

from products.alerts.actions import act
from products.alerts.models import Alert, Kind, State, WarningLevel
from radar.simulator.demo import DEMO_SITES

_ISSUED_BEFORE_END = timedelta(minutes=24)


def after_volumes(end: datetime) -> None:
    """Issues the longest-lived severe draft as an exercise, and leaves the rest to the visitor."""
    alerts = Alert.objects.filter(simulated=True, site__code__in=[site.code for site in DEMO_SITES])
    time = end - _ISSUED_BEFORE_END
    drafts = alerts.filter(state=State.DRAFT, level=WarningLevel.SEVERE, time__lte=time, last_seen__gte=time)
    if not alerts.published().exists() and (draft := drafts.order_by("-last_seen", "time").first()):
        act(draft, Kind.ISSUE, draft.revision, None, {"time": time})
