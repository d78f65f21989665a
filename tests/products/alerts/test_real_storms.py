from datetime import UTC, datetime

from django.contrib.gis.geos import Point

from products.alerts.models import Alert
from products.ingest.receiving import Delivery, receive
from products.network.models import Site
from products.network.sites import import_sites
from radar.model.environment import Environment
from radar.model.geometry import to_xy, xy_to_lonlat
from radar.tables.sites import read_sites
from tests.real_data import real


def test_a_real_hailstorm_keeps_one_steady_draft_that_covers_the_hail_to_come(tasks_run):
    site = Site.objects.create(code="KHTX", latitude=34.9306, longitude=-86.0836, altitude_m=566, band="S")
    for path in sorted(real("khtx-2008-04-11").glob("KHTX*")):
        receive(path.read_bytes(), path.name, Delivery(environment=Environment(4.15, 7.04, "manual")))
    fell = datetime(2008, 4, 11, 18, 45, tzinfo=UTC)  # 44 mm, at 226° and 104 km
    place = Point(*map(float, xy_to_lonlat(site.as_radar(), *to_xy(226, 104))), srid=4326)
    storm = Alert.objects.get(current__evidence__azimuth_deg__range=(224, 230), geometry__contains=place)
    drafts = list(storm.versions.order_by("time"))
    assert (storm.mode, len(drafts)) == ("archive", 5)
    for draft in drafts[1:]:  # once its motion is known
        assert draft.geometry.contains(place) and draft.time < fell < draft.expires
        assert draft.level == "severe" and draft.size_mm >= 40


def test_the_shenyang_supercell_and_its_neighbours_share_one_draft(tasks_run):
    import_sites(read_sites(real("sites.csv").read_bytes()))
    (path,) = real("cinrad").glob("*Z9240*")
    receive(path.read_bytes(), path.name, Delivery(environment=Environment(3.7, 6.7, "manual")))
    (draft,) = (alert.current for alert in Alert.objects.all() if alert.current.evidence["range_km"] < 100)
    assert (draft.signal, len(draft.evidence["storms"])) == ("red", 3)  # the third has only small hail
    assert draft.evidence["motion_source"] is None and "移向移速尚未确定" in draft.text_zh  # its wind is too thin
