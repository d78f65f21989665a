import pytest

from products.common.tasks import LIVE, broker
from products.network.models import Site
from products.operations.bias_sampling import sample_new_volumes
from products.operations.biases import pooled
from products.operations.models import BiasDay
from radar.simulator import rain_shield
from tests.products.maps.helpers import NEIGHBOUR
from tests.volumes import SITE, ingest


def rain(minutes):
    """The neighbour reads 3 dB too high."""
    for site, peak_dbz in ((SITE, 32), (NEIGHBOUR, 35)):
        shield = rain_shield(45, 0, peak_dbz=peak_dbz)
        ingest(minutes, site=site, storms=[shield], origin=SITE, texture=True, seed=minutes)


def test_a_planted_bias_is_found_shown_and_not_applied(tasks_run, client_as):
    rain(0)
    rain(6)
    broker().lpush(LIVE, "a volume that waits")
    sample_new_volumes(60)
    assert not BiasDay.objects.exists()
    broker().delete(LIVE)
    sample_new_volumes(60)
    neighbour = Site.objects.get(code=NEIGHBOUR.code)
    assert neighbour.overrides() == {}
    neighbour.adopt_thresholds({"bias.dbz_db": 3})
    rain(24 * 60)
    sample_new_volumes(60)
    (bias,) = pooled()
    assert (bias.site.code, bias.other.code, bias.scans, bias.days) == ("Z0001", "Z0002", 2, 2)
    assert bias.estimate.median_db == pytest.approx(-3, abs=0.5) and bias.estimate.high_db < -1
    client = client_as("forecaster")
    assert f"{bias.estimate.gates} / 2 / 2" in client.get("/status/").text
    assert 'hailsite_dbz_difference_db{neighbour="Z0002",percentile="50",site="Z0001"} -' in client.get("/metrics").text
