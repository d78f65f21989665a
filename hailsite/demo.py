"""An hour of simulated storms, through the same ingest as real files.

An app adds to the demo with a module `demo` that has `before_volumes(end)`, `after_volumes(end)`, or both.
"""

import importlib
import importlib.util
import time
from datetime import datetime

from django.conf import settings
from django.utils import timezone

from products.ingest.models import Volume
from products.ingest.receiving import Delivery, receive
from radar.simulator.demo import DEMO_ENVIRONMENT, DEMO_SITES, demo_files


def load_demo() -> None:
    """Loads the demo once. A later start completes it if it was interrupted, and otherwise leaves it as it is."""
    marker = settings.DATA_DIR / "demo-time"
    if not marker.exists():
        marker.write_text(timezone.now().replace(second=0, microsecond=0).isoformat())
    end = datetime.fromisoformat(marker.read_text())
    _each_app("before_volumes", end)
    for name, data in demo_files(end):
        receive(data, name, Delivery(environment=DEMO_ENVIRONMENT))
    volumes = Volume.objects.filter(given_site_code__in=[site.code for site in DEMO_SITES])
    while not all(volume.settled for volume in volumes.only("status")):
        time.sleep(0.2)
    _each_app("after_volumes", end)


def _each_app(step: str, end: datetime) -> None:
    for name in reversed(settings.PRODUCTS):
        module = f"products.{name}.demo"
        if importlib.util.find_spec(module) and (function := getattr(importlib.import_module(module), step, None)):
            function(end)
