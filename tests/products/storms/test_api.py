import pytest

from products.storms.models import Cell
from tests.volumes import ingest

FIXED_KEYS = """track latitude longitude azimuth_deg range_km max_dbz echo_top_km h45_km vil_kg_m2 vil_density_g_m3
echo_width_km area_55_km2 shi poh posh mehs_mm level methods"""


@pytest.fixture
def get(tasks_run, client_as):
    for minutes in (0, 6, 12):
        ingest(minutes)
    return client_as("exporter", token=True).get


def test_cells_have_the_keys_of_analyze_and_utc_times(get):
    page = get("/api/v1/cells/?level=severe").json()
    assert (page["type"], page["next"]) == ("FeatureCollection", None)
    newest = page["features"][0]
    assert set(FIXED_KEYS.split()) <= set(newest["properties"])
    assert newest["properties"]["time"] == "2024-06-01T08:12:00Z"
    place = [newest["properties"]["longitude"], newest["properties"]["latitude"]]
    assert newest["geometry"]["coordinates"] == pytest.approx(place, abs=1e-4)


def test_paging_gives_each_row_once_while_new_ones_arrive(get):
    expected, seen, url = sorted(Cell.objects.values_list("pk", flat=True)), [], "/api/v1/cells/?limit=2"
    while url:
        page = get(url).json()
        seen += [feature["id"] for feature in page["features"]]
        url = page["next"]
        ingest(18)
    assert sorted(seen) == expected


@pytest.mark.parametrize(
    ("query", "minutes"),
    [
        ("since=2024-06-01T08:06:00Z", {"06", "12"}),
        ("until=2024-06-01T08:06:00", {"00", "06"}),
        ("since=2024-06-01T16:12:00%2B08:00&site=Z0001", {"12"}),
        ("site=Z9999", set()),
        ("in_bbox=115,35,116,36", {"00", "06", "12"}),
        ("in_bbox=114,34,115,35", set()),
    ],
)
def test_filters(get, query, minutes):
    for name in ("cells", "cores", "spikes"):
        features = get(f"/api/v1/{name}/?{query}").json()["features"]
        assert {feature["properties"]["time"][14:16] for feature in features} == minutes


@pytest.mark.parametrize("query", ["since=today", "in_bbox=1,2,3", "in_bbox=nan,0,1,1", "limit=0", "cursor=x"])
def test_a_bad_parameter_is_named(client_as, query):
    response = client_as("exporter").get(f"/api/v1/cells/?{query}")
    assert (response.status_code, list(response.json()["fields"])) == (400, [query.split("=")[0]])


def test_a_page_takes_a_constant_number_of_queries(get, django_assert_num_queries):
    for name in ("cells", "cores", "spikes", "tracks", "volumes", "sites"):
        with django_assert_num_queries(2):
            assert get(f"/api/v1/{name}/").status_code == 200
