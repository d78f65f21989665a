"""What the cell's panel is told of the studies' own measures and policies."""

import pytest

from products.network.models import Site
from products.storms.models import Cell
from tests.volumes import ingest


def test_the_trend_has_shandongs_values_and_the_panel_knows_the_policy(client_as, tasks_run):
    ingest(0)
    Site.objects.get().adopt_thresholds({"level.policy": "puer"})
    ingest(6)
    client, cells = client_as("forecaster"), list(Cell.objects.filter(number=0).order_by("time"))
    Cell.objects.filter(pk=cells[0].pk).update(record=cells[0].record | {"lower_bounds": ["strong_top_km"]})
    answer = client.get(f"/map/page/cells/{cells[1].pk}/").json()
    assert answer["policy_methods"] == ["puer_rules"]
    for step, cell in zip(answer["trend"], cells, strict=True):
        assert step["strong_top_km"] == cell.record["strong_top_km"] > 7
        assert step["three_parameter_percent"] == pytest.approx(
            100 * cell.record["methods"]["three_parameter"]["value"]
        )
    assert ["three_parameter_percent" in step["lower_bounds"] for step in answer["trend"]] == [True, False]
