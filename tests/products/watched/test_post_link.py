"""What a suppression post's own link shows and records."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from products.accounts.models import User
from products.reports.models import Report
from products.watched.links import place_path
from products.watched.models import PostEntry, WatchedPlace
from products.watched.seeding import seeded_storms
from radar.output.scene.scene import Scene
from tests.products.alerts.weather import at
from tests.products.maps.helpers import place, rgba
from tests.two_offices import watched
from tests.volumes import START, ingest

ENGLISH = {"Accept-Language": "en"}


@pytest.fixture
def phone():
    return Client(enforce_csrf_checks=True, headers=ENGLISH)


def test_one_tap_logs_a_step_once_with_its_storm_and_can_be_taken_back_for_ten_minutes(live, clock, phone, client_as):
    post = watched("炮点", "post", 18, 80)
    live(0, "severe")
    for _ in range(2):
        assert phone.post(place_path(post), {"step": "operation"}).status_code == 302
    entry = PostEntry.objects.get()
    assert (entry.since, entry.author) == (at(2), None) and seeded_storms(at(0), at(9), False) == [entry.storm]
    assert "the post's link" in client_as("forecaster").get(f"/watched/{post.pk}/", headers=ENGLISH).text

    clock(13)
    phone.post(place_path(post), {"step": "operation"})
    for one in PostEntry.objects.all():
        phone.post(place_path(post), {"undo": one.pk})
    assert list(post.log.order_by("pk").values_list("struck_out", flat=True)) == [False, True]


def test_a_link_reaches_no_entry_of_a_forecaster_or_another_post_and_an_orchard_has_no_log(db, phone):
    post, other, orchard = watched("炮点", "post", 0, 0), watched("二", "post", 9, 9), watched("园", "orchard", 5, 5)
    written = post.log.create(step="refusal", since=timezone.now(), storm=4711, author=User.named("li", "forecaster"))
    tapped = other.log.create(step="refusal", since=timezone.now(), storm=4711)
    for entry in (written, tapped):
        phone.post(place_path(post), {"undo": entry.pk})
    assert "S4711" not in phone.get(place_path(post)).text and "S4711" in phone.get(place_path(other)).text
    assert phone.post(place_path(orchard), {"step": "operation"}).status_code == 400
    assert phone.post(place_path(post), {"step": "launch"}).status_code == 400
    assert PostEntry.objects.filter(struck_out=False).count() == 2


def test_the_picture_shows_current_echo_and_old_data_is_neither_drawn_nor_called_calm(tasks_run, phone, monkeypatch):
    def page_after(minutes):
        monkeypatch.setattr(timezone, "now", lambda: START + timedelta(minutes=minutes))
        return phone.get(place_path(post)).text, phone.get(f"{place_path(post)}radar.png")

    longitude, latitude = place(10, 50)
    post, orchard = (
        WatchedPlace.objects.create(name="炮点", kind=kind, latitude=latitude, longitude=longitude)
        for kind in ("post", "orchard")
    )
    ingest(marked=False)
    Report.objects.create(time=START, geometry=post.geometry, diameter_mm=30)
    drawn = []
    monkeypatch.setattr(Scene, "reports", lambda scene, reports: drawn.append(list(reports)))
    page, picture = page_after(5)
    red, green, blue = rgba(picture)[60:440, :, :3].astype(int).T
    assert 'src="radar.png"' in page and ((green > 150) & (red < 80) & (blue < 80)).sum() > 200
    assert drawn == [[]]
    assert phone.get(f"{place_path(orchard)}radar.png").status_code == 404

    page, picture = page_after(180)
    assert picture.status_code == 404 and "radar.png" not in page
    assert "No current radar data" in page and "shows no hail storm" not in page
