"""Deciding on faults, with no database and no clock."""

from datetime import timedelta

import pytest

from products.notices.faults import Trouble, disk_trouble, radar_trouble, review_faults, source_trouble
from tests.radar.made_cells import START

PLACE = (115.0, 37.0)


def at(minutes):
    return START + timedelta(minutes=minutes)


def play(troubles_at, minutes):
    standing, told = [], []
    for minute in minutes:
        standing, messages = review_faults(standing, troubles_at(minute), at(minute))
        told += [(minute, message) for message in messages]
    assert len({message.key for _, message in told}) == len(told)
    return standing, [(minute, one.action, [item.words[0] for item in one.items]) for minute, one in told]


@pytest.mark.parametrize(
    ("came_min", "now_min", "expected"),
    [
        (5, 13, None),
        (10, 15, None),
        (5, 14, ("自 14:00 起无新资料", False)),
        (5, 20, ("自 14:00 起无新资料", False)),
        (5, 21, ("自 14:00 起无新资料", True)),
        (25, 26, ("资料迟到 25 分钟", False)),
        (25, 27, ("资料迟到 25 分钟", True)),
        (25, 37, ("自 14:00 起无新资料", True)),
        (5, 1500, (f"自 {START:%m-%d} 14:00 起无新资料", True)),
    ],
)
def test_a_radars_trouble(came_min, now_min, expected):
    trouble = radar_trouble("Z9001", "Z9001 邢台", PLACE, at(0), at(came_min), at(now_min))
    assert trouble == (expected and Trouble("radar:Z9001", "雷达 Z9001 邢台 ", *expected, PLACE))


def test_a_radar_that_never_sent_has_no_trouble():
    assert radar_trouble("Z9001", "Z9001", PLACE, None, None, at(0)) is None


@pytest.mark.parametrize(("of_volumes", "silent_min", "due"), [(True, 13, None), (True, 21, True), (False, 895, False)])
def test_a_source_of_soundings_may_be_silent_for_longer(of_volumes, silent_min, due):
    trouble = source_trouble(1, "省局", of_volumes, None, at(0), at(silent_min))
    assert (trouble and trouble.due) is due


def test_what_is_nearly_due_is_told_with_what_is_due_and_a_recovery_waits_one_scan_for_the_others():
    def troubles(minute):
        found = [Trouble("a", "a", "", minute >= 2)] * (minute < 10) + [Trouble("b", "b", "", False)] * (minute < 30)
        return [*found, disk_trouble(110, 100)]

    assert play(troubles, range(40)) == (
        [],
        [(2, "fault", ["a", "b"]), (18, "recovery", ["a"]), (30, "recovery", ["b"])],
    )


def test_a_fault_that_returns_before_its_recovery_was_told_is_not_told_again():
    def troubles(minute):
        return [Trouble("a", "a", "", True)] * (minute % 5 > 0 or minute == 0) + [Trouble("b", "b", "", True)]

    assert play(troubles, range(30))[1] == [(0, "fault", ["a", "b"])]


def test_a_message_names_six_and_counts_the_rest():
    _, (message,) = review_faults([], [Trouble(name, name, "坏", True) for name in "abcdefgh"], at(0))
    assert message.text_zh() == "14:00 冰雹监测故障：a坏；b坏；c坏；d坏；e坏；f坏等 8 项。"
    assert message.text_zh([1, 7]) == "14:00 冰雹监测故障：b坏；h坏。"
