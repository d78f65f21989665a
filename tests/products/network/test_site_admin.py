import pytest

from products.network.models import Site
from products.network.sites import import_sites
from radar.tables.sites import read_sites
from radar.thresholds import DECLARED

PLACE = {"code": "Z9871", "latitude": 25.05, "longitude": 102.58, "altitude_m": 2515, "band": "C"}
NO_MONTHS = {"monthly_heights-TOTAL_FORMS": 0, "monthly_heights-INITIAL_FORMS": 0}
AREA = "cappi_area.area_km2"


@pytest.fixture
def admin(client_as):
    return client_as("admin")


def save(admin, **fields):
    site = Site.objects.first()
    return admin.post(f"/admin/network/site/{f'{site.pk}/change' if site else 'add'}/", PLACE | NO_MONTHS | fields)


def test_adding_a_radar_asks_for_six_things(admin):
    form = admin.get("/admin/network/site/add/").context["adminform"]
    assert [name for _, part in form.fieldsets for name in part["fields"]] == [
        *("code", "name", "latitude", "longitude", "altitude_m", "band")
    ]
    assert "errorlist" in save(admin, latitude=0, longitude=0).text
    assert not Site.objects.exists()


def test_every_declared_threshold_has_a_field(admin):
    page = admin.get(f"/admin/network/site/{Site.objects.create(**PLACE).pk}/change/").text
    assert [name for name in DECLARED if f'name="{name}"' not in page] == []


def test_overrides_are_versioned_and_can_be_put_back(admin):
    save(admin, **{AREA: "40"})
    save(admin, **{AREA: "40"}, name="昆明")
    save(admin, **{AREA: "60"})
    site = Site.objects.get()
    assert [(row.version, row.overrides, row.author.role) for row in site.threshold_sets.all()] == [
        (2, {AREA: 60}, "admin"),
        (1, {AREA: 40}, "admin"),
    ]
    first = site.threshold_sets.get(version=1)
    admin.post("/admin/network/thresholdset/", {"action": "adopt_again", "_selected_action": first.pk})
    assert (site.thresholds().number(AREA), site.threshold_sets.count()) == (40, 3)


@pytest.mark.parametrize(
    "fields",
    [
        {AREA: "-5"},
        {AREA: "many"},
        {"latitude": 0, "longitude": 0},
        {"latitude": -999},
        {"hda.rain_dbz": 55},
        {"track.fit_volumes": 2.5},
    ],
)
def test_a_bad_value_is_refused_and_nothing_is_saved(admin, fields):
    site = Site.objects.create(**PLACE)
    assert "errorlist" in save(admin, name="changed", **fields).text
    site.refresh_from_db()
    assert (site.name, site.latitude, site.threshold_sets.count()) == ("", PLACE["latitude"], 0)


def test_a_site_table_updates_positions_and_keeps_what_it_leaves_out(db):
    Site.objects.create(**PLACE, name="昆明")
    assert (
        import_sites(read_sites(b"code,latitude,longitude,altitude_m\nZ9871,25.06,102.58,2515\nZ9240,41.9,123.6,300\n"))
        == 2
    )
    site = Site.objects.get(code="Z9871")
    assert (site.name, site.band, site.geometry.y) == ("昆明", "C", 25.06)


def test_a_policy_is_chosen_by_its_label_and_the_own_rule_is_kept(admin):
    chosen = {"level.policy": "puer", "level.hail": "hda"}
    save(admin, **chosen)
    site = Site.objects.get()
    assert site.overrides() == chosen
    page = admin.get(f"/admin/network/site/{site.pk}/change/", headers={"accept-language": "zh-hans"}).text
    assert '<option value="puer" selected>普洱' in page
