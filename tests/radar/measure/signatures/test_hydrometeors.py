import numpy as np
import pytest

from radar.measure.signatures.hydrometeors import CLASSES, Gates, class_scores, size_classes
from radar.output.layers import LAYERS


def scores(dbz, zdr, rhohv, kdp):
    values = (np.float32([value]) for value in (dbz, zdr, rhohv, kdp, 2, 5, 10))
    return {name: float(score[0]) for name, score in class_scores(Gates(*values, np.zeros(1, np.intp))).items()}


def test_the_worked_values_of_the_classes():
    assert (scores(60, 0.5, 0.95, 1)["RH"], scores(60, 0.5, 0.95, 1)["HR"]) == (pytest.approx(1), 0)
    assert [scores(52, 2.5, 0.98, 2)[name] for name in ("HR", "RH")] == pytest.approx([1, 0.526], abs=0.002)
    assert len(LAYERS["hydrometeors"].palette.classes) == len(CLASSES)


@pytest.mark.parametrize(
    ("dbz", "zdr", "rhohv", "size"), [(55, 1.5, 0.95, 0), (60, 0.5, 0.92, 1), (68, -0.5, 0.85, 2), (68, 2.5, 0.85, 0)]
)
def test_sizes_near_the_ground(dbz, zdr, rhohv, size):
    assert size_classes(*(np.float32([value]) for value in (dbz, zdr, rhohv, -3.5)), 4).tolist() == [size]
