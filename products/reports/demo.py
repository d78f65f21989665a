"""What simulated observers saw under the demo's storms, and one doubtful report to review."""

from datetime import datetime, timedelta

from products.reports.intake import submit
from products.reports.models import ReportOrigin
from products.reports.observation import Observation
from radar.simulator.demo import DEMO_SITES, demo_hailfall

_PLACE = "模拟 Simulated"


def after_volumes(end: datetime) -> None:
    for number, fall in enumerate(demo_hailfall(end)):
        seen = Observation(fall.time, fall.latitude, fall.longitude, fall.diameter_mm, place=_PLACE, simulated=True)
        submit(seen, ReportOrigin.OFFICE if number % 4 == 0 else ReportOrigin.OBSERVER)
    radar = DEMO_SITES[0]
    assert radar.latitude and radar.longitude
    clear_sky = (radar.latitude - 0.9, radar.longitude + 0.3)
    submit(
        Observation(end - timedelta(minutes=12), *clear_sky, 40.0, place=_PLACE, simulated=True), ReportOrigin.PUBLIC
    )
