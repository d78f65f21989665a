from dataclasses import replace

import pytest

from radar.environment import manual_environment
from radar.formats import read_volume
from radar.measure.measuring import measure
from radar.simulator import supercell, volume_file
from radar.text import InputError
from radar.thresholds import thresholds_for
from tests.volumes import SITE, START


def measured(paint):
    """A simulated supercell, after `paint(number of the tilt, its codes, a function from dBZ to a code)`."""
    volume = read_volume(volume_file(SITE, START, [supercell(40, 50)]), "a")
    for number, sweep in enumerate(volume.sweeps):
        paint(number, sweep.dbz.codes, lambda dbz, table=sweep.dbz.table: int((table >= dbz).argmax()))
    return measure(replace(volume, site=SITE), manual_environment(4, 7), thresholds_for("S"))[0]


def test_a_core_that_is_far_too_strong_refuses_the_volume():
    def paint(number, codes, code):
        codes[codes >= code(55)] = code(92)

    with pytest.raises(InputError, match="cannot be weather"):
        measured(paint)


def test_two_radials_of_interference_do_not():
    def paint(number, codes, code):
        if number == 0:
            codes[200:202] = code(90)

    assert measured(paint).cells
