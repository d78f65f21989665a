"""The projection, the label placer and the two formats."""

import numpy as np
import pytest
from lxml import etree

from radar.output.scene.png import PngSheet, chinese_font
from radar.output.scene.scene import Scene
from radar.output.scene.sheet import round_step
from radar.output.scene.svg import SvgSheet
from radar.output.scene.view import View
from radar.output.style import LINES, SIGNS, THEMES, report_sign

VIEW = View(115, 35, 9, (300, 200))
SQUARE = [(114.9, 34.9), (115.1, 34.9), (115.1, 35.1), (114.9, 35.1), (114.9, 34.9)]


def test_the_projection_is_that_of_the_maps_tiles():
    world = View(0, 0, 0, (256, 256))
    assert world.pixels([(90, 66.51326)]) == [pytest.approx((192, 64))]  # a corner of the tiles at zoom 2
    assert np.ravel(VIEW.pixels(VIEW.extent)) == pytest.approx([0, 200, 300, 0], abs=1e-6)


def test_a_view_holds_its_extent_and_runs_across_the_date_line():
    (left, bottom), (right, top) = View.around((114, 30, 116, 40), (300, 200)).pixels((114, 30, 116, 40))
    assert (top, bottom, left + right) == pytest.approx((0, 200, 300), abs=1e-6)
    assert View(179.9, 0, 9, (300, 200)).pixels((-179.9, 0))[0][0] == pytest.approx(150 + 0.2 * 512 * 256 / 360)


@pytest.mark.parametrize(("at_least", "step"), [(0.011, 0.02), (1, 1), (2.1, 5), (51, 100), (1000, 1000)])
def test_a_round_step_is_the_least_that_is_large_enough(at_least, step):
    assert round_step(at_least) == step


def test_chinese_letters_are_drawn_and_not_boxes():
    def drawn(letter):
        sheet = PngSheet((30, 30), "dark")
        sheet.text((2, 15), letter, 20)
        return sheet.finished().tobytes()

    assert chinese_font(), "scripts/setup installs one"
    assert drawn("冰") != drawn("雹")


@pytest.mark.parametrize("kind", [PngSheet, SvgSheet])
def test_labels_keep_clear_of_each_other_or_are_left_out(kind):
    sheet = kind((300, 200), "dark")
    for number in range(40):
        sheet.label((150, 100), "flag", f"S{number} 20–40 mm", "flag", "hail")
    covered = np.zeros((200, 300))
    for left, top, right, bottom in np.rint(sheet.taken).astype(int):
        covered[top:bottom, left:right] += 1
    assert (4 <= len(sheet.taken) < 40, covered.max()) == (True, 1)


def test_the_mark_of_an_exercise_is_drawn_even_where_no_label_fits():
    scene = Scene(sheet := SvgSheet(VIEW.size), VIEW)
    sheet.taken.append((0, 0, *VIEW.size))
    scene.warning(SQUARE, "red", "W1")
    scene.warning([(x, y + 5 * (y > 35)) for x, y in SQUARE], "red", "W2", "[EXERCISE] ")
    scene.finish()
    words = {one.text: float(one.get("y")) for one in etree.fromstring(sheet.finished()).iter("{*}text")}
    assert "W1" not in words and 0 < words["[EXERCISE] W2"] < 200


def test_words_stay_text_in_an_svg():
    sheet, hostile = SvgSheet((100, 100)), '"><script>&县'
    sheet.sign((50, 50), "place", hostile + "\x00", title=hostile)
    sheet.image(hostile, (0, 0, 1, 1))
    root = etree.fromstring(sheet.finished(title=hostile))
    found = root.get("aria-label"), root.findtext(".//{*}title"), root.find("{*}image").get("href")
    assert {*found, root.findtext(".//{*}text").strip()} == {hostile}


@pytest.mark.parametrize("theme", THEMES)
@pytest.mark.parametrize("look", [*LINES, *SIGNS])
def test_every_look_can_be_drawn(look, theme):
    sheet = PngSheet((40, 40), theme, "count")
    if look in LINES:
        sheet.line([(5, 5), (35, 5), (20, 35)], look, "signal-red")
    else:
        sheet.sign((20, 20), look, "8", "hail")
    assert len(sheet.finished().getcolors(1600)) > 1


@pytest.mark.parametrize(
    ("diameter_mm", "state", "sign"),
    [
        (20, "confirmed", ("report.large", "20")),
        (12.5, "accepted", ("report.small", "13")),
        (None, "accepted", ("report.small", "?")),
        (0, "accepted", ("report.dry", "")),
        (40, "pending", ("report.pending", "40")),
        (0, "pending", ("report.dry.pending", "")),
        (40, "rejected", None),
        (40, "duplicate", None),
    ],
)
def test_a_report_has_the_sign_of_its_state_and_size(diameter_mm, state, sign):
    assert report_sign(diameter_mm, state) == sign


def test_a_report_of_no_hail_never_covers_hail():
    scene = Scene(sheet := SvgSheet(VIEW.size), VIEW)
    scene.reports(((115, 35), diameter_mm, "accepted", "") for diameter_mm in (30, None, 0))
    order = [one.get("class") for one in etree.fromstring(sheet.finished()).iter("{*}g")]
    assert order == ["report dry", "report small", "report large"]
