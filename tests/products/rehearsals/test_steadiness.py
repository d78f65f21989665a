"""What a county and an orchard are told of scripted storms. Volumes are 6 minutes apart, and 6 minutes late."""

import pytest
import shapely

from products.alerts.decisions.shapes import area_km2
from products.rehearsals.day import Arrived, Cast, play
from products.watched.alarms import Spot
from radar.model.history import Motion
from tests.products.rehearsals.scripted import ORIGIN, issuer, look, square, view
from tests.radar.made_cells import START

WEST, EAST = ("西县", square(0, 40, 44, 84)), ("东县", square(44, 40, 88, 84))
LOOKS = {
    "S": ("severe", 45),
    "G": ("hail", 50),
    "h": ("hail", 24),
    "d": ("none", 17),
    "w": ("none", 11),
    ".": ("none", 3),
}


def storm(life, east_km=20, north_km=62, east_km_per_min=0.0):
    """`life` has a letter of LOOKS for each volume. `?` is a cell that cannot be judged, and a space is no cell."""

    def at(number, track):
        if (letter := life[number : number + 1]) in " ":
            return []
        place = ORIGIN.shifted(east_km + east_km_per_min * 6 * number, north_km)
        seen = view(6 * number, track, place, *LOOKS.get(letter, ("unknown", 1)), Motion(east_km_per_min / 0.06, 0))
        return [seen._replace(whole=letter != "?")]

    at.volumes = len(life)
    return at


def day(*storms, offices=None, spots=(), broken=()):
    volumes = [
        Arrived(
            look(
                6 * n, [one for track, own in enumerate(storms, 1) for one in own(n, track)], complete=n not in broken
            ),
            {},
        )
        for n in range(max(own.volumes for own in storms))
    ]
    return list(play(volumes, Cast([issuer(1, [WEST])] if offices is None else offices, issuer(None), spots)))


def told(messages, to="office", key=1):
    """Each message's action and level, and the number of the volume that it followed."""
    return [
        (one.action, one.said and one.said.level, (one.time - START).seconds // 360 - 1)
        for one in messages
        if (one.to, one.key) == (to, key)
    ]


def test_a_storm_that_flickers_gives_one_issue_and_one_lifting_after_the_quiet_time():
    assert told(day(storm("hw.hdw.h......."))) == [("issue", "hail", 0), ("cancel", "hail", 14)]


def test_a_chance_that_keeps_a_signal_going_does_not_start_one():
    assert told(day(storm("w" * 12))) == []
    assert told(day(storm("h" + "w" * 11))) == [("issue", "hail", 0)]


def test_a_chance_that_keeps_an_alarm_going_does_not_start_one():
    spots = [Spot(1, "果园", ORIGIN.shifted(20, 62))]
    assert told(day(storm("w" * 12), spots=spots), "place") == []
    assert told(day(storm("h" + "w" * 11), spots=spots), "place") == [("coming", None, 0)]


def test_a_storm_with_no_hail_yet_counts_for_its_share():
    (message,) = (one for one in day(storm("dd")) if one.to == "office")
    assert "强对流云团" in message.text_zh and "冰雹云" not in message.text_zh
    assert 0.3 <= message.said.chance < 0.5 and message.said.size_low_mm >= 5


def test_hail_that_only_grazes_the_border_starts_nothing():
    assert told(day(storm("h", north_km=90.6))) == []  # though the chance of a touch is over 35 %
    assert told(day(storm("h", north_km=88))) == [("issue", "hail", 0)]


def test_hail_that_has_left_before_its_volume_arrives_starts_nothing():
    assert told(day(storm("SS", east_km=43, east_km_per_min=1.5))) == []


def test_red_needs_a_likely_severe_hail_there_and_not_only_a_severe_storm():
    messages = day(storm("S" * 9, east_km=-45, east_km_per_min=1.0))
    (_, first, started), (_, second, upgraded) = told(messages)[:2]
    assert (first, second) == ("hail", "severe") and started < upgraded <= 5  # its hail is there in the seventh


def test_a_downgrade_waits_and_is_called_that():
    messages = day(storm("SShShhhhhhhhhh"))
    assert told(messages) == [("issue", "severe", 0), ("update", "hail", 10)]
    assert "降级发布冰雹橙色" in messages[1].sms_zh


def test_a_red_signal_whose_storm_fades_is_lifted_without_turning_orange_first():
    assert [one[:2] for one in told(day(storm("SSww" + "." * 9)))] == [("issue", "severe"), ("cancel", "severe")]


def test_larger_stones_are_told_once_and_smaller_ones_are_not():
    first, larger = (one for one in day(storm("hhGhGhG")) if one.to == "office")
    assert "葡萄大小" in first.sms_zh and "核桃大小" in larger.sms_zh
    assert told(day(storm("GG" + "h" * 10))) == [("issue", "hail", 0)]  # also after the hold


def test_a_new_town_is_told_first_and_no_message_repeats_the_last():
    towns = [(f"{name}镇", shapely.Point(ORIGIN.shifted(km, 62))) for name, km in (("甲", 4), ("乙", 40))]
    messages = day(storm("G" * 20, east_km=0, east_km_per_min=0.35), offices=[issuer(1, [WEST], towns)])
    bodies = [one.sms_zh.split("：")[1] for one in messages if one.to == "office"]
    assert bodies[0].startswith("西县甲镇2") and any(body.startswith("西县乙镇") for body in bodies)
    assert len(set(bodies)) == len(bodies) <= 3


def test_a_signal_that_is_about_to_run_out_is_extended():
    messages = day(storm("h" * 22))
    assert told(messages) == [("issue", "hail", 0), ("update", "hail", 18)] and "继续发布" in messages[1].sms_zh


@pytest.mark.parametrize(("life", "broken"), [("hh" + "?" * 12, ()), ("hh" + " " * 12, range(2, 14))])
def test_volumes_that_cannot_show_the_end_lift_nothing(life, broken):
    assert told(day(storm(life), broken=broken)) == [("issue", "hail", 0)]


def test_a_prefecture_names_only_its_threatened_counties_each_at_its_own_level():
    calm = ("北县", square(0, 84, 88, 128))
    offices = [issuer(1, [WEST]), issuer(2, [EAST]), issuer(3, [WEST, EAST, calm])]
    messages = day(storm("SSS", east_km=10), storm("hhh", east_km=78), offices=offices)
    assert [told(messages, key=key) for key in (1, 2, 3)] == [
        [("issue", level, 0)] for level in ("severe", "hail", "severe")
    ]
    city = next(one for one in messages if one.key == 3)
    assert {one["name"]: one["level"] for one in city.said.counties} == {"西县": "severe", "东县": "hail"}
    assert "西县的部分地区很可能出现强冰雹" in city.text_zh and "另外，东县可能出现冰雹（橙色）。" in city.text_zh
    assert "东县" not in city.sms_zh and city.sms_zh.endswith("另有部分地区为橙色。")
    assert len(city.said.parts.geoms) == 2 and city.said.geometry.is_valid
    assert area_km2(city.said.geometry) == pytest.approx(area_km2(city.said.parts), rel=0.03)


def test_the_balance_of_an_office_or_a_place_sets_how_early_it_is_told():
    names = ("miss_nothing", "balanced", "only_likely")
    offices = [issuer(key, [WEST], balance=name) for key, name in enumerate(names, 1)]
    spots = [Spot(key, name, ORIGIN.shifted(5, 62), balance=name) for key, name in enumerate(names, 1)]
    messages = day(storm("G" * 12, east_km=-60, east_km_per_min=1.0), offices=offices, spots=spots)
    for to in ("office", "place"):
        first, second, third = (told(messages, to, key)[0][2] for key in (1, 2, 3))
        assert first <= second <= third and first < third


def test_an_orchard_hears_the_chance_and_the_range_once_and_the_all_clear_after_the_quiet_time():
    spots = [Spot(1, "果园", ORIGIN.shifted(20, 62)), Spot(2, "旁边", ORIGIN.shifted(20, 85))]
    messages = day(storm("hw.hhhhhhhhhhh", east_km=8, east_km_per_min=0.6), spots=spots)
    coming, passed = (one for one in messages if one.to == "place")
    assert coming.text_zh.endswith("直径 9–39 毫米。") and "降雹可能性约 4" in coming.text_zh
    assert passed.text_zh.endswith("果园：冰雹威胁已过。") and (passed.time - START).seconds >= 55 * 60


def test_only_a_suppression_post_is_told_that_a_storm_is_developing():
    def developing(number, track):
        return [one._replace(developing=True) for one in storm("d")(number, track)]

    developing.volumes = 1
    spots = [Spot(1, "炮点", ORIGIN.shifted(20, 62), is_post=True), Spot(2, "果园", ORIGIN.shifted(20, 62))]
    assert [(one.name, "发展中" in one.text_zh) for one in day(developing, spots=spots) if one.to == "place"] == [
        ("炮点", True),
        ("果园", False),
    ]
