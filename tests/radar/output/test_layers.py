from typing import get_args

import numpy as np
import pytest

from radar.output.layers import LAYERS, Layer
from radar.output.palettes import Palette
from radar.text import Text
from radar.volume import MomentName
from tests.radar.painted import measured, painted


def test_every_field_and_moment_has_a_layer_and_every_layer_has_its_data():
    fields = measured(painted(lambda x, y, z: -1, reach_km=5))[1]
    assert {layer.field for layer in LAYERS.values() if layer.height in ("column", "minus_20")} == set(fields)
    assert {layer.field for layer in LAYERS.values() if layer.height == "tilt"} == set(get_args(MomentName))


@pytest.mark.parametrize("name", LAYERS)
def test_each_step_starts_at_its_bound_and_has_its_own_colour(name):
    palette = LAYERS[name].palette
    drawn = ["#" + bytes(rgba[:3]).hex() for rgba in palette.rgba(palette.bounds)]
    assert drawn == list(palette.colours)
    assert len(set(drawn)) == len(drawn)


def test_no_echo_unknown_and_faint_echo_are_clear():
    assert LAYERS["composite"].palette.rgba([-np.inf, np.nan, 4.5, 5, 90])[:, 3].tolist() == [0, 0, 0, 255, 255]


def test_a_speed_beyond_the_scale_is_still_drawn():
    assert LAYERS["velocity"].palette.rgba([-80, 80, np.nan])[:, 3].tolist() == [255, 255, 0]


CLASSES = Palette.of_classes((Text("Rain", "雨"), "#00ff00"), (Text("Hail", "冰雹"), "#ff0000"))


def test_only_the_number_of_a_class_has_its_colour():
    assert CLASSES.steps([0, 1, 1.5, 2, 3, np.nan, -np.inf]).tolist() == [0, 1, 0, 2, 0, 0, 0]


@pytest.mark.parametrize(
    ("palette", "given", "cause"),
    [
        (CLASSES, {"accumulates": True}, "classes have no largest"),
        (CLASSES, {"height": "chosen", "made_from": "dbz"}, "only reflectivity can be interpolated"),
        (LAYERS["zdr"].palette, {"height": "chosen", "made_from": "zdr"}, "only reflectivity can be interpolated"),
        (LAYERS["dbz"].palette, {"height": "tilt", "accumulates": True}, "one volume"),
    ],
)
def test_a_row_that_could_not_be_drawn_truly_is_refused(palette, given, cause):
    with pytest.raises(ValueError, match=cause):
        Layer("new", Text("New", "新"), palette, **given)
