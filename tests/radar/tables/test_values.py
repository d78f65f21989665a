import pytest

from radar.tables import parse_latitude, parse_longitude, parse_number
from radar.text import InputError


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 12.5\u00a0", 12.5),
        ("１２．５", 12.5),
        ("12。5", 12.5),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("−3", -3),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234", 1234),
        ("1,234,567", 1234567),
        ("2.99E+02", 299),
        ("'42", 42),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "12 5", "1.2.3", "10-20", "5 mm", "10²"])
def test_what_is_not_one_finite_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


def test_a_comma_that_could_mean_two_things_is_refused_with_both_readings():
    with pytest.raises(InputError, match=r"1234 or 1\.234"):
        parse_number("1,234")


@pytest.mark.parametrize(
    "text",
    [
        "41.92",
        "41,920",
        "41.92°N",
        "N41°55′12″",
        "41º55’12”",
        "41 55 12",
        "41:55:12",
        "北纬４１度５５分１２秒",
        "41°55.2'",
    ],
)
def test_latitudes_in_every_form(text):
    assert parse_latitude(text) == pytest.approx(41.92)


@pytest.mark.parametrize("text", ["-0.5", "0.5W", "w 0°30'", "-0°30'", "西经0度30分", "-0.5 W"])
def test_west_is_negative_even_within_the_first_degree(text):
    assert parse_longitude(text) == -0.5


@pytest.mark.parametrize("text", ["123.65", "41°60'", "41.5°30'", "41.9E", "-41N", "N41S", "415512", "north"])
def test_impossible_latitudes_are_refused(text):
    with pytest.raises(InputError, match="not a latitude"):
        parse_latitude(text)
