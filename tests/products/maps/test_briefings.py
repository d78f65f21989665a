"""Finished pictures and loops."""

import io
import re

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

from products.alerts.models import Alert
from products.maps.models import MapSettings
from radar.output.scene.png import PngSheet
from radar.output.style import THEMES, colour_of
from radar.simulator import DUAL_POL, supercell
from tests.products.alerts.weather import do
from tests.products.maps.helpers import county, place, rgba
from tests.volumes import ingest

pytestmark = pytest.mark.usefixtures("tasks_run")
LONGITUDE, LATITUDE = place(40, 50)
VIEW = {"site": "Z0001", "lon": LONGITUDE, "lat": LATITUDE, "zoom": 10, "size": "800x600"}


@pytest.fixture
def client(client_as):
    return client_as("exporter", token=True)


@pytest.fixture
def words(monkeypatch):
    """Every text that is drawn."""
    drawn, text = [], PngSheet.letters
    monkeypatch.setattr(
        PngSheet,
        "letters",
        lambda self, at, one, *rest, **more: drawn.append(one) or text(self, at, one, *rest, **more),
    )
    return drawn


@pytest.mark.parametrize("theme", THEMES)
def test_a_picture_has_the_storm_with_title_time_legend_scale_and_approval_number(client, words, theme):
    ingest()
    county("甲县", 115, 115.6)
    MapSettings.objects.create(approval_number="GS(2024)1号")
    image = rgba(client.get("/map/picture.png", VIEW | {"theme": theme, "title": "冰雹<b>", "lang": "zh"}))
    assert image.shape == (600, 800, 4)
    assert tuple(image[1, 1, :3]) == ImageColor.getrgb(colour_of("panel", theme))
    assert {(255, 0, 240), (150, 0, 180)} & set(
        map(tuple, image[276:316, 380:420, :3].reshape(-1, 3))
    )  # 60 dBZ or more
    assert {"冰雹<b>", "2024-06-01 16:00 北京时 · Z0001", "【演练】模拟", "dBZ", "55", "10 km", "甲县"} <= set(words)
    assert any(one.startswith("GS(2024)1号") for one in words)


def test_a_draft_is_never_drawn_and_an_issued_exercise_has_its_mark(client, words):
    def warnings():
        rgba(client.get("/map/picture.png", VIEW | {"lang": "en", "zoom": 9}))
        return [one for one in words if re.search(r"W\d", one)]

    ingest(replay=True)
    assert warnings() == []
    do("issue", alert := Alert.objects.get())
    assert warnings() == [f"[EXERCISE] W{alert.pk} red"]
    assert "[EXERCISE] simulated · replay" in words


def test_panels_and_a_section_are_in_the_picture(client, words):
    ingest(scan=DUAL_POL)
    line = ",".join(map(str, (*place(20, 50), *place(60, 50))))
    rgba(client.get("/map/picture.png", VIEW | {"layer": "dbz", "panels": 4, "section": line, "size": "1500x900"}))
    assert len([one for one in words if one.startswith("Z0001 ") and one.endswith(" 0.5°")]) == 4
    assert "40 km  B" in words
    words.clear()
    rgba(client.get("/map/picture.png", VIEW | {"layer": "dbz", "panels": 4, "compare": "tilts"}))
    assert len({one for one in words if one.startswith("Z0001 Reflectivity")}) == 4


def test_a_loop_shows_the_storm_moving_and_is_thinned_to_its_limit(client):
    for minutes in (0, 6, 12, 18):
        ingest(minutes, storms=[supercell(40, 50)])

    def eastings(**query):
        response = client.get("/map/loop.gif", VIEW | {"theme": "light"} | query)
        assert response["Content-Type"] == "image/gif"
        frames = [
            np.asarray(one.convert("RGB")) for one in ImageSequence.Iterator(Image.open(io.BytesIO(response.content)))
        ]
        assert all(tuple(frame[1, 1]) == (255, 255, 255) for frame in frames)
        return [np.nonzero((frame[60:520] == (255, 0, 240)).all(axis=2))[1].mean() for frame in frames]

    every, thinned = eastings(), eastings(frames=2)
    assert np.diff(every) == pytest.approx([35] * 3, abs=10)  # 4.3 km in each step
    assert thinned == every[1::2]


@pytest.mark.parametrize(
    ("path", "query", "said"),
    [
        ("picture.png", {"size": "2401x600"}, "2400x2400"),
        ("picture.png", {"size": "10x10"}, "480x360"),
        ("loop.gif", {"size": "2000x600"}, "1280x1280"),
        ("loop.gif", {"frames": 31}, "30"),
        ("picture.png", {"theme": "pink"}, "theme"),
        ("picture.png", {"panels": 2, "compare": "nothing"}, "nothing"),
        ("picture.png", {"time": "2001-01-01T00:00Z"}, "no radar data"),
        ("loop.gif", {"until": "2001-01-01T00:00Z"}, "no radar data"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_the_reason(client, path, query, said):
    ingest(storms=[])
    response = client.get(f"/map/{path}", VIEW | query)
    assert (response.status_code, said in response.text) == (400, True), response.text
