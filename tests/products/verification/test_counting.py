"""`count=storms` counts tracks, and `count=whole_storms` counts storms."""

import csv
import io

import pytest
from lxml import html

from products.accounts.models import User
from products.storms.models import Storm, Track
from products.verification.calibration import fits
from products.verification.models import KeptResult
from products.verification.scores.kept import save_result
from products.verification.scores.study import verify
from tests.products.alerts.weather import KM_PER_MIN, radar, see
from tests.products.verification.paper import query
from tests.products.verification.test_storms import report

URL = "/api/v1/verification/"


@pytest.fixture
def two_radars(db):
    """Both see a storm with hail and one without, and both miss a third report."""
    for minutes in (0, 6, 12):
        for site in ("Z9001", "Z9002"):
            see(minutes, "severe", ("severe", 40, -60), site=site)
    report(8, 8 * KM_PER_MIN, 80)
    report(8, 50, 20)


@pytest.mark.parametrize(
    ("count", "counts"), [("cells", [6, 2, 6]), ("storms", [2, 2, 2]), ("whole_storms", [1, 1, 1])]
)
def test_the_api_and_its_csv_count_cells_tracks_or_storms(two_radars, client_as, count, counts):
    client, names = client_as("exporter", token=True), ("hits", "misses", "false_alarms")
    result = client.get(URL, {"count": count, "by": "site"}).json()
    scores = {score["method"]: [score[name] for name in names] for score in result["scores"]}
    assert scores["hda"] == scores["level_severe"] == counts and scores["storm_severe"] == [1, 1, 1]
    assert [sum(one[name] for one in result["breakdown"] if one["method"] == "hda") for name in names] == counts
    assert [result["sample"][name] for name in ("cells", "storms", "whole_storms")] == [12, 4, 2]
    table = csv.DictReader(io.StringIO(client.get(URL, {"count": count, "format": "csv"}).content.decode("utf-8-sig")))
    row = next(row for row in table if row["method"] == "hda")
    assert ([int(row[name]) for name in names], row["count"]) == (counts, count)


@pytest.mark.parametrize(
    ("count", "label", "kind", "model"),
    [("storms", "each track once", "Track", Track), ("whole_storms", "each storm once", "Storm", Storm)],
)
def test_the_page_says_what_it_counts_and_lists_those(two_radars, client_as, count, label, kind, model):
    client = client_as("forecaster")

    def page(path, **given):
        return html.fromstring(client.get(path, {"count": count, **given}).text)

    def listed(**given):
        return {link.text_content() for link in page("/verification/behind/", **given).xpath("//tbody//a")}

    shown, every = page("/verification/"), {f"{kind} {one.pk}" for one in model.objects.all()}
    assert shown.xpath("//select[@name='count']/option[@selected]/text()") == [label]
    assert label in shown.xpath("//p[contains(@class, 'parameters')]/span/text()")
    assert [part.text_content() for part in shown.get_element_by_id(count).getparent()] == [f"{kind}s", str(len(every))]
    assert listed(show=count) == every == listed(method="hda", show="hits") | listed(method="hda", show="false_alarms")


def test_a_radar_that_says_no_does_not_shorten_the_lead_that_another_gave(db):
    for minutes in range(0, 42, 6):
        see(minutes, "severe" if minutes >= 6 else "none")
        see(minutes, "severe" if minutes >= 30 else "none", site="Z9002")
    report(38, 38 * KM_PER_MIN, 80)
    score = verify(query(count="whole_storms")).score("level_severe")
    assert (Storm.objects.count(), score.hits, score.lead_count, score.lead_mean_min) == (1, 1, 1, 38 - 6)


@pytest.mark.parametrize(("count", "hailstorms"), [("storms", 2), ("whole_storms", 1)])
def test_a_calibration_counts_in_the_same_way(two_radars, count, hailstorms):
    proposals = fits.propose(query(count=count), radar().thresholds())
    assert next(one.cases.hail_storms for one in proposals if one.name == "core_area") == hailstorms


def test_a_result_kept_before_storms_were_counted_shows_their_number_as_unknown(two_radars, client_as):
    kept = save_result(query(), "old", User.named("li", "forecaster"))
    del kept.result_data["sample"]["whole_storms"]
    KeptResult.objects.update(result_data=kept.result_data)
    shown = html.fromstring(client_as("forecaster").get(kept.get_absolute_url()).text)
    assert [shown.get_element_by_id(name).text_content() for name in ("whole_storms", "storms")] == ["—", "4"]


def test_a_period_with_no_storm_has_no_score(db):
    assert {score.csi for score in verify(query(count="whole_storms")).scores} == {None}
