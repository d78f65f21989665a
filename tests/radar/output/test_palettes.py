from typing import get_args

import numpy as np
import pytest

from radar.output.palettes import PALETTES
from radar.volume import MomentName
from tests.radar.painted import measured, painted


def test_every_field_and_moment_has_a_palette():
    fields = measured(painted(lambda x, y, z: -1, reach_km=5))[1]
    assert set(PALETTES) == {*fields, *get_args(MomentName)}


@pytest.mark.parametrize("name", PALETTES)
def test_each_step_starts_at_its_bound_and_has_its_own_colour(name):
    palette = PALETTES[name]
    drawn = ["#" + bytes(rgba[:3]).hex() for rgba in palette.rgba(palette.bounds)]
    assert drawn == list(palette.colours)
    assert len(set(drawn)) == len(drawn)


def test_no_echo_unknown_and_faint_echo_are_clear():
    assert PALETTES["composite"].rgba([-np.inf, np.nan, 4.5, 5, 90])[:, 3].tolist() == [0, 0, 0, 255, 255]


def test_a_speed_beyond_the_scale_is_still_drawn():
    assert PALETTES["velocity"].rgba([-80, 80, np.nan])[:, 3].tolist() == [255, 255, 0]
