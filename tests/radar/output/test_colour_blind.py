from itertools import combinations

import numpy as np
import pytest

from radar.output.layers import LAYERS
from radar.output.scene.scene import Scene
from radar.output.scene.svg import SvgSheet
from radar.output.scene.view import View
from radar.output.style import colour_of

# On linear RGB, from Machado, Oliveira and Fernandes (2009), at full severity.
EYES = {
    "usual": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour, eye):
    rgb = np.array([*bytes.fromhex(colour[1:])]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ np.clip(EYES[eye] @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_difference(palette, eye):
    """CIE76, between any two of its colours and the map's ground. About 2 can just be seen."""
    colours = [lab(colour, eye) for colour in (*palette.colours, colour_of("land", "dark"))]
    return min(np.linalg.norm(one - other) for one, other in combinations(colours, 2))


@pytest.mark.parametrize("eye", EYES)
def test_all_colours_of_each_layer_stay_apart(eye):
    least = {name: least_difference(layer.palette.for_colour_blind(), eye) for name, layer in LAYERS.items()}
    assert {name: value for name, value in least.items() if value < 12} == {}


def test_the_usual_reflectivity_does_not():
    assert least_difference(LAYERS["composite"].palette, "deuteranopia") < 6


def test_a_reflectivity_has_one_colour_in_every_layer():
    composite, tilt = (LAYERS[name].palette.for_colour_blind().rgba(range(5, 75)) for name in ("composite", "dbz"))
    assert (composite == tilt).all()


def test_in_a_picture_levels_differ_by_more_than_colour():
    def drawn(level, signal):
        scene = Scene(sheet := SvgSheet((400, 300)), View.around((114, 37, 116, 38), (400, 300)))
        scene.storm((115, 37.5), level, "S1")
        scene.warning([(114.5, 37.2), (115.5, 37.2), (115, 37.9)], signal)
        scene.finish()
        svg = sheet.finished()
        return f'fill="{colour_of(level, "light")}" stroke=' in svg, 'stroke-width="4.5"' in svg

    assert (drawn("severe", "red"), drawn("hail", "orange")) == ((True, True), (False, False))
