import json
import random
from dataclasses import asdict, replace

import numpy as np
import pytest

from radar.formats import PartInfo, belong_together, group_parts, join, part_info, read_volume
from radar.text import InputError
from tests.radar.formats import files
from tests.radar.formats.checks import assert_same, assert_sound


def piece(build, only=None, later_s=0):
    return read_volume(build(only=only, start_s=files.START_S + later_s), "a")


def grouped(volumes):
    return sorted(map(sorted, group_parts([part_info(volume) for volume in volumes])))


@pytest.mark.parametrize("build", [files.standard, files.sa])
@pytest.mark.parametrize("split", [[[0], [1], [2], [3]], [[0, 1], [2, 3]], [[0], [1, 2, 3]]])
def test_parts_join_into_the_whole_files_volume(build, split):
    parts = [piece(build, only) for only in reversed(split)]
    assert grouped(parts) == [list(range(len(parts)))]
    volume = join(parts)
    assert_same(volume, piece(build))
    assert (volume.part, volume.notes) == (False, ())


def test_a_doppler_half_alone_has_unknown_reflectivity():
    volume = piece(files.standard, [1])
    assert_sound(volume)
    assert volume.part and np.isnan(volume.sweeps[0].dbz.values).all()


def test_a_join_waits_for_every_planned_cut():
    volume = join([piece(files.standard, [number]) for number in (0, 2, 3)])
    assert (volume.part, volume.complete, len(volume.sweeps)) == (True, False, 3)
    assert_same(join([piece(files.standard, [1]), volume]), piece(files.standard))


def test_quick_scans_with_lost_files_stay_apart_in_any_order():
    made = [(scan, cut) for scan, cuts in enumerate([(0, 1), (2, 3), (0, 1, 2, 3, 3)]) for cut in cuts]
    for seed in range(5):
        random.Random(seed).shuffle(made)
        infos = [part_info(piece(files.standard, [cut], 90 * scan)) for scan, cut in made]
        assert [[made[index][0] for index in group] for group in group_parts(infos)] == [[0] * 2, [1] * 2, [2] * 5]


def test_a_whole_copy_stands_beside_its_parts():
    assert grouped([piece(files.sa, [0, 1]), piece(files.sa), piece(files.sa, [2, 3])]) == [[0, 2], [1]]


def test_what_does_not_belong_together():
    first, second = piece(files.sa, [0, 1]), piece(files.sa, [2, 3])
    elsewhere = replace(second, site=replace(second.site, code="Z9000"))
    assert belong_together(second, part_info(first))
    for other in (elsewhere, piece(files.sa), piece(files.sa, [2, 3], 360), piece(files.sa, [0, 1], 120)):
        assert not belong_together(first, other)
    with pytest.raises(InputError, match="one radar"):
        join([first, elsewhere])


def test_halves_that_each_look_whole_are_still_grouped():
    scans = [((0.5, 1.5, 4.3), "063000"), ((3.4, 6.0, 9.9, 19.5), "063200"), ((0.5, 1.5, 4.3), "063400")]
    volumes = [read_volume(files.odim(angles, time=time), "a") for angles, time in scans]
    assert grouped(volumes) == [[0, 1], [2]]
    assert join(volumes[:2]).complete


def test_part_info_survives_json():
    info = part_info(piece(files.standard, [2]))
    assert PartInfo(**json.loads(json.dumps(asdict(info)))) == info
