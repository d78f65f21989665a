"""The one real day with ground reports, played as if live."""

import csv
from datetime import UTC, datetime, timedelta

import pytest
import shapely

from products.rehearsals.day import Arrived, Cast, play
from radar.storms.views import Location
from tests.products.rehearsals.scripted import issuer
from tests.real.volumes import analysed, paths


def reports(since, until):
    """Their times are Central Standard Time."""
    (path,) = paths("khtx-2008-04-11/*.csv")
    for row in csv.reader(path.read_text().splitlines()):
        time = datetime.fromisoformat(f"{row[4]}T{row[5]:0>8}").replace(tzinfo=UTC) + timedelta(hours=6)
        if since <= time <= until:
            yield time, Location(float(row[16]), float(row[15]))


@pytest.mark.parametrize("shift_km", [None, 0, 15, 30], ids=lambda km: "no office" if km is None else f"{km} km")
def test_every_report_of_hail_lies_in_a_warning(shift_km):
    looks = [one.look for one in analysed("khtx-2008-04-11/KHTX*")]
    radar, offices = looks[0].place, []
    for number in range(0 if shift_km is None else 100):
        sides = [44 * (part - 5) + shift_km + more for more in (0, 44) for part in divmod(number, 10)]
        west, east = (radar.shifted(km, 0).longitude for km in sides[::2])
        south, north = (radar.shifted(0, km).latitude for km in sides[1::2])
        offices.append(issuer(number + 1, [(f"{number}县", shapely.box(west, south, east, north))]))
    messages = [one for one in play([Arrived(look, {}) for look in looks], Cast(offices, issuer(None))) if one.said]
    period = looks[0].scan.time + timedelta(minutes=6), looks[-1].scan.time + timedelta(minutes=20)
    fell = [(time, place) for time, place in reports(*period) if radar.distance_km(place) <= 200]
    assert len(fell) == 3  # two more fell before the first volume would have come
    for time, place in fell:
        in_force = {one.warning: one.said for one in messages if one.time <= time}.values()
        assert any(said.kind != "cancel" and said.area.contains(shapely.Point(place)) for said in in_force), (
            time,
            place,
        )
