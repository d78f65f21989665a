import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radar.formats.fields import circle_of
from tests.radar.formats import files
from tests.radar.formats.checks import damaged_file, outcome


@pytest.mark.parametrize("layout", [layout for layout in files.LAYOUTS if layout != "ODIM"])
def test_damaged_files_end_in_a_sound_volume_or_a_refusal(layout):
    data = files.LAYOUTS[layout]()
    outcomes = Counter(outcome(damaged_file(data, random.Random(seed))) for seed in range(60))
    assert set(outcomes) == {"read", "refused"}


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.floats(0, 360), st.sampled_from([1.0, -1.0, 0.5, 0.9]), st.integers(0, 30))
def test_a_sweep_from_any_azimuth_in_either_direction_loses_only_its_overlap(start, step, overlap):
    count = round(360 / abs(step))
    circle = circle_of((start + step * np.arange(count + overlap)) % 360)
    assert sorted(circle.rows) == list(range(count))
    assert np.diff(circle.azimuths_deg) == pytest.approx(abs(step), abs=1e-3)
