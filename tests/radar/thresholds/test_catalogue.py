import shutil
import subprocess
import sys

import pytest

from radar.measure.measuring import measure
from radar.model.thresholds import Thresholds
from radar.simulator import DUAL_POL, Scene, simulate, supercell
from radar.text import InputError
from radar.thresholds import DECLARED, JUDGING_NAMES, stored_thresholds, thresholds_for
from radar.thresholds.file import read_thresholds
from tests.radar.made_cells import DEFAULTS, START, scan
from tests.real_data import ROOT

ORDERED = [item for item in DECLARED.values() if item.not_above]


@pytest.mark.parametrize("item", ORDERED, ids=lambda item: item.name)
def test_two_thresholds_in_the_wrong_order_are_refused(item):
    wrong = {item.name: item.limits[1], item.not_above: DECLARED[item.not_above].limits[0]}
    with pytest.raises(InputError, match=f"{item.name} is .* may not be above {item.not_above}"):
        thresholds_for("S", wrong)


def test_one_threshold_can_contradict_a_default():
    with pytest.raises(InputError, match=r"hda.rain_dbz is 55, but may not be above hda.hail_dbz, which is 50"):
        read_thresholds(b"[hda]\nrain_dbz = 55")


@pytest.mark.parametrize("name", [name for name in DECLARED if name.endswith(("volumes", "count"))])
def test_a_count_is_a_whole_number(name):
    with pytest.raises(InputError, match="not a whole number"):
        thresholds_for("S", {name: DECLARED[name].default + 0.5})


@pytest.mark.parametrize(
    ("stored", "named"),
    [
        ({"hook.length_km": 5.0}, "hook.length_km"),
        ({"structure.scheme": "removed"}, "structure.scheme"),
        ({"persistent_55.volumes": 2.5}, "persistent_55.volumes"),
        ({"hda.rain_dbz": 60.0, "hda.hail_dbz": 45.0}, "hda.rain_dbz"),
    ],
)
def test_a_stored_override_that_no_longer_holds_is_set_aside_and_the_rest_stay(stored, named):
    thresholds, (note,) = stored_thresholds("S", stored | {"vil.vil_kg_m2": 50.0})
    assert thresholds == thresholds_for("S", {"vil.vil_kg_m2": 50})
    assert named in note.en and named in note.zh


@pytest.mark.parametrize("band", ["S", "C", "X"])
def test_measuring_reads_no_threshold_that_judging_alone_may_change(band):
    """Else `reprocess --judge-only` would change a cell and leave the map's field as it was."""
    measuring = Thresholds({name: value for name, value in DEFAULTS.values.items() if name not in JUDGING_NAMES})
    under = scan(band=band)
    volume = simulate(Scene((supercell(40, 50),)), under.site, START, DUAL_POL)
    assert measure(volume, under.environment, measuring)[0].cells


NEW_METHOD = """
from radar.judge.method import CalibrationRange, Method
from radar.judge.verdict import Quantity
from radar.model.thresholds import number
from radar.text import Text

METHOD = Method(
    Text("Depth", "厚度"),
    lambda evidence: Quantity("depth", "厚度", "km").reaches(evidence.cell.echo_top_km, evidence.limit("deep.top_km")),
    thresholds=[number("deep.top_km", "Depth", "厚度", 11, "km", 1, 20)],
    calibration=[CalibrationRange("depth", Text("Depth", "厚度"), {"deep.top_km": range(5, 16)})],
)
"""
USE_IT = """
from radar.judge.following import TrackedCell
from radar.output.records import CELL
from radar.scores.calibration import LABELS
from radar.scores.readings import RANGES, Readings
from tests.radar.made_cells import cell, history, scan, thresholds

limits = thresholds({"deep.top_km": 12, "level.severe": "deep"})
record = CELL.record(TrackedCell(1, cell(), history(cell()), scan(), limits, {}))
readings, tried = Readings(1, [(0, cell(), history(cell()), scan())], limits), dict(RANGES)["deep"]
print(record["level"], record["methods"]["deep"]["reason"], "deep" in CELL.properties()["methods"]["properties"])
print(LABELS["depth"], *(readings.verdicts(tried, {"deep.top_km": km})[0] for km in (12, 13)))
"""


def test_a_new_method_is_one_file_and_one_line(tmp_path):
    shutil.copytree(ROOT / "radar", tmp_path / "radar", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    methods = tmp_path / "radar" / "judge" / "methods"
    (methods / "deep.py").write_text(NEW_METHOD)
    table = methods / "__init__.py"
    table.write_text(table.read_text().replace('    "hdr",\n', '    "hdr",\n    "deep",\n'))
    done = subprocess.run([sys.executable, "-c", USE_IT], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["severe depth 12 km ≥ 12 True", "Depth 1 0"], done.stderr
