import pytest

from radar.judge.checklist import CHECKLIST_LABELS
from radar.judge.judging import judge
from tests.radar.made_cells import DEFAULTS, SHOWER, cell, history, scan


def checklist(storm, **air):
    return judge(storm, history(storm), scan(**air), DEFAULTS).checklist


@pytest.mark.parametrize(
    ("storm", "shear", "expected"),
    [
        (cell(bwer=True, mesocyclone=True), 20.0, "supercell"),
        (cell(wer=True, mesocyclone=None), 25.0, None),
        (cell(wer=True, mesocyclone=True), 19.0, None),
        (cell(vil_kg_m2=50.0), 11.9, "pulse"),
        (cell(vil_kg_m2=50.0), 12.0, None),
        (cell(vil_kg_m2=50.0), None, None),
        (cell(SHOWER), 5.0, None),
    ],
)
def test_storm_type(storm, shear, expected):
    assert checklist(storm, shear_0_6_m_s=shear).storm_type == expected


def test_without_a_sounding_the_air_is_unknown():
    items = checklist(cell()).items
    assert list(items) == list(CHECKLIST_LABELS)
    assert {items[name].verdict for name in ("cape", "weak_shear", "strong_shear")} == {"unknown"}
    assert checklist(cell(), cape_j_kg=1000.0).items["cape"].verdict == "yes"


@pytest.mark.parametrize(("altitude_m", "expected"), [(0, "no"), (1500, "yes"), (3000, "no")])
def test_a_suitable_freezing_level_is_measured_from_the_ground(altitude_m, expected):
    assert checklist(cell(), h0_km=5.0, altitude_m=altitude_m).items["h0"].verdict == expected
