"""Simulated radar files for the server's tests."""

from datetime import UTC, datetime, timedelta

from products.ingest.receiving import Delivery, receive
from radar.model.environment import Environment
from radar.simulator import supercell, volume_file
from radar.volume import Site

SITE = Site("Z0001", "Simulated", 35.0, 115.0, 50.0, "S")
START = datetime(2024, 6, 1, 8, tzinfo=UTC)
HEIGHTS = Environment(3.9, 6.9, "manual")


def storm_file(minutes=0, *, site=SITE, start=START, storms=None, **options):
    """(data, name) of a volume `minutes` after `start`; by default of one severe storm, which moves."""
    time = start + timedelta(minutes=minutes)
    data = volume_file(site, time, [supercell(40, 50)] if storms is None else storms, start=start, **options)
    return data, f"Z_RADR_I_{site.code}_{time:%Y%m%d%H%M%S}_O_DOR_SA_CAP.bin"


def ingest(minutes=0, *, replay=False, **options):
    """Receives such a file. With the fixture `tasks_run`, or a transactional database, it comes back processed."""
    (volume,) = receive(*storm_file(minutes, **options), Delivery(environment=HEIGHTS, replay=replay))
    volume.refresh_from_db()
    return volume.standing
