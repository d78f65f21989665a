from products.ingest.receiving import Delivery, receive
from products.network.sites import import_sites
from products.reports.checks import check_imported
from products.reports.intake import store_table
from products.reports.table.rows import Assumptions, read_reports
from products.storms.models import Track
from radar.model.environment import Environment
from radar.tables.sites import read_sites
from tests.real_data import real


def test_the_khtx_day_ties_its_five_reports_to_three_storms(tasks_run, client_as):
    import_sites(read_sites(real("sites.csv").read_bytes()))
    for path in sorted(real("khtx-2008-04-11").glob("KHTX*")):
        receive(path.read_bytes(), path.name, Delivery(environment=Environment(4.15, 7.04, "manual")))
    store_table(read_reports(real("khtx-2008-04-11/2008_hail.csv").read_bytes(), Assumptions()).observations)
    check_imported()

    result = client_as("exporter", token=True).get("/api/v1/verification/").json()
    sample, scores = result["sample"], {score["method"]: score for score in result["scores"]}
    # The file has the whole country's hail of that day, and the volumes cover 20 minutes of one radar.
    assert (sample["hail_reports_with_cell"], sample["hail_reports_without_cell"]) == (5, 0)
    assert sample["hail_reports_without_radar"] == sample["reports"] - 5 > 100
    tracks = {round(pair["observed_mm"]): pair["track"] for pair in result["sizes"]}
    assert sorted(tracks) == [22, 32, 44]
    assert Track.objects.get(pk=tracks[44]).level == "severe"

    level = scores["level_hail"]
    assert level["pod"] > 0.7
    assert level["false_alarms"] == level["unwitnessed"] < scores["peak"]["false_alarms"] / 3
    assert level["csi_interval"][1] - level["csi_interval"][0] > 0.4
    assert (scores["storm_hail"]["hits"], scores["storm_hail"]["misses"]) == (3, 0)
    assert (scores["hdr"]["unknown"], scores["hdr"]["csi"]) == (sample["cells"], None)
    assert (scores["warnings_drafted"]["hits"], scores["warnings_issued"]["hits"]) == (5, 0)
