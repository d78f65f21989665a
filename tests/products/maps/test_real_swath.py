import numpy as np
import pytest
from scipy.ndimage import label

from products.ingest.models import Volume
from products.ingest.receiving import Delivery, receive
from products.network.sites import import_sites
from radar.model.environment import Environment
from radar.tables.sites import read_sites
from tests.products.maps.test_images import gridded
from tests.real_data import real


def test_the_khtx_south_west_storm_leaves_one_swath(tasks_run):
    import_sites(read_sites(real("sites.csv").read_bytes()))
    for path in sorted(real("khtx-2008-04-11").glob("KHTX*")):
        receive(path.read_bytes(), path.name, Delivery(environment=Environment(4.15, 7.04, "manual")))
    large = (
        gridded(list(Volume.objects.order_by("time")), "swath", (-87.4, 34.0, -86.85, 34.35), step_deg=0.005).values
        >= 20
    )
    area_km2 = large.sum() * (0.005 * 111.2) ** 2 * np.cos(np.radians(34.2))
    assert (label(large, np.ones((3, 3)))[1], area_km2) == (1, pytest.approx(155, rel=0.2))
