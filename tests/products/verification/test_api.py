import csv
import io

import pytest
from django.contrib.gis.geos import Point

from products.ingest.models import Volume
from products.reports.models import Report
from products.storms.models import Cell
from products.verification import parameters

URL = "/api/v1/verification/"


def hda(result):
    return next(score for score in result["scores"] if score["method"] == "hda")


def rows(response):
    assert response.content.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_no_parameter_is_needed_and_those_used_come_back(hour, client_as):
    result = client_as("exporter", token=True).get(URL).json()
    assert (hda(result)["hits"], hda(result)["misses"], hda(result)["false_alarms"]) == (3, 3, 7)
    assert result["parameters"] == {
        **{"since": "2024-05-03T06:00:00Z", "until": "2024-05-03T08:01:00Z", "site": [], "simulated": False},
        **{"in_bbox": None, "admin_code": "", "size_mm": None, "max_range_km": 230, "radius_km": 15},
        **{"before_min": 15, "after_min": 5, "where": "everywhere", "count": "cells"},
        **{"source": [], "vouched": False, "seeded": "include", "max_uncertainty_km": 50},
    }


def test_an_empty_server_answers_with_no_scores(client_as):
    client = client_as("observer")
    assert {score["csi"] for score in client.get(URL, {"by": "day", "where": "observers"}).json()["scores"]} == {None}
    assert "nothing can be a hit" in client.get("/verification/").text


def test_simulated_data_is_scored_by_default_only_where_nothing_is_real(hour, client_as):
    for model in (Cell, Volume, Report):
        model.objects.update(simulated=True)
    client = client_as("forecaster")
    result = client.get(URL).json()
    assert (result["parameters"]["simulated"], result["sample"]["cells"]) == (True, 18)
    assert "simulated storms and simulated reports" in client.get("/verification/").text
    assert client.get(URL, {"simulated": "false"}).json()["sample"]["cells"] == 0


def test_the_default_period_shrinks_to_the_latest_cells(hour, client_as, monkeypatch):
    monkeypatch.setattr(parameters, "_DEFAULT_CELLS", 3)
    assert client_as("forecaster").get(URL).json()["parameters"]["since"] == "2024-05-03T06:42:00Z"


def test_the_csv_has_the_numbers_of_the_json(hour, client_as):
    client, given = client_as("exporter", token=True), {"by": ["range", "size"], "in_bbox": "-10,0,140,50"}
    result, table = client.get(URL, given).json(), rows(client.get(URL, given | {"format": "csv"}))
    for score, row in zip(result["scores"] + result["breakdown"], table, strict=True):
        plain = {name: value for name, value in score.items() if not name.endswith(("_interval", "_quartiles_min"))}
        assert {name: row[name] for name in plain} == {k: "" if v is None else str(v) for k, v in plain.items()}
        assert [float(row[end]) for end in ("csi_low", "csi_high") if row[end]] == (score["csi_interval"] or [])
    assert (table[0]["label_zh"], table[0]["radius_km"]) == ("冰雹指数（强冰雹）", "15.0")
    assert table[0]["in_bbox"].startswith("'-10")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("radius_km=nan", "radius_km"),
        ("radius_km=0", "radius_km"),
        ("size_mm=1e999", "size_mm"),
        ("since=0001-01-01T00:00:00%2B08:00", "between the years"),
        ("until=9999-12-31T23:59:59Z", "between the years"),
        ("since=1950-01-01&until=2024-01-01", "at most 30 years"),
        ("since=2024-01-02&until=2024-01-01", "end after"),
        ("site=Z0000", "no radar has the code 'Z0000'"),
        ("site=%00", "site"),
        ("in_bbox=1,2,3", "four numbers"),
        ("admin_code=999", "No loaded boundary"),
        ("where=home&format=csv", "where"),
    ],
)
def test_a_bad_parameter_is_named(client_as, given, cause):
    client = client_as("forecaster")
    response = client.get(f"{URL}?{given}")
    assert (response.status_code, cause in response.json()["detail"]) == (400, True)
    assert client.get(f"/verification/?{given}").status_code == 400
    assert client.get(f"/verification/behind/?show=hits&{given}").status_code == 400


def test_a_kept_result_stays_as_it_was_with_its_parameters(hour, client_as):
    given = {"name": "五月", "size_mm": 28, "site": ["Z9999"]}
    assert client_as("exporter").post(f"{URL}results/", given, format="json").status_code == 403
    kept = client_as("forecaster").post(f"{URL}results/", given, format="json").json()
    Report.objects.update(state="rejected")
    reader = client_as("exporter", token=True)
    assert reader.get(f"{URL}results/{kept['id']}/").json() == kept
    assert (kept["result"]["parameters"]["size_mm"], hda(kept["result"])["hits"]) == (28, 2)
    assert [item["name"] for item in reader.get(f"{URL}results/").json()["results"]] == ["五月"]
    table = rows(reader.get(f"{URL}results/{kept['id']}/?format=csv"))
    assert next(row["hits"] for row in table if row["method"] == "hda") == "2"


def test_scores_show_and_filter_their_reports_by_source(hour, client_as):
    client = client_as("forecaster")
    total = client.get(URL).json()["sample"]["reports"]
    Report.objects.accepted().update(state="accepted", source="public")
    first, second = Report.objects.accepted().order_by("pk").values_list("pk", flat=True)[:2]
    Report.objects.filter(pk=first).update(source="observer")
    Report.objects.filter(pk=second).update(state="confirmed")
    assert client.get(URL).json()["sample"]["reports_by_source"] == [
        {"source": "public", "reports": total - 1, "vouched": 1},
        {"source": "observer", "reports": 1, "vouched": 1},
    ]
    counts = [client.get(URL, given).json()["sample"]["reports"] for given in ({"source": "observer"}, {"vouched": 1})]
    assert (counts, client.get(URL, {"source": "nobody"}).status_code) == ([1, 2], 400)
    assert f"public {total - 1} (1 confirmed)" in client.get("/verification/").text


def test_a_vague_report_is_tied_within_its_uncertainty_and_too_vague_a_one_is_in_no_score(hour, client_as):
    def sample():
        counts = client_as("forecaster").get(URL).json()["sample"]
        return [counts[name] for name in ("hail_reports_with_cell", "hail_reports_without_cell", "reports_too_vague")]

    cell = Cell.objects.order_by("-max_dbz", "pk").first()
    Report.objects.all().delete()
    place = Point(cell.geometry.x, cell.geometry.y - 0.25, srid=4326)  # 28 km from it
    Cell.objects.exclude(pk=cell.pk).delete()
    Report.objects.create(time=cell.time, geometry=place, diameter_mm=25, state="confirmed")
    found = []
    for uncertainty_km in (None, 5, 20, 80):
        Report.objects.update(uncertainty_km=uncertainty_km)
        found.append(sample())
    assert found == [[0, 1, 0], [0, 1, 0], [1, 0, 0], [0, 0, 1]]
