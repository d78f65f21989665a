import base64
import io
from datetime import timedelta

import numpy as np
import pytest
from django.contrib.gis.geos import Point
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from PIL import Image

from products.ingest.receiving import Delivery, receive
from products.maps.views import frames
from products.maps.views.boundaries import EXTENT
from products.network.models import Sounding
from products.reports.models import Report
from radar.output.layers import LAYERS
from radar.simulator import hail_core, heavy_rain, supercell
from tests.products.maps.helpers import NEIGHBOUR, county, place, tile_at
from tests.volumes import START, ingest, storm_file

pytestmark = pytest.mark.usefixtures("tasks_run")
STORMS = [heavy_rain(-60, 40), hail_core(-30, -70, 20, peak_dbz=60), supercell(40, 50)]


@pytest.fixture
def ask(client_as):
    client = client_as("observer")

    def get(name, **query):
        response = client.get(f"/map/page/{name}/", query)
        assert response.status_code == 200, response.content
        return response.json()

    return get


def test_a_frame_lists_the_worst_storm_first_with_only_its_past(ask):
    county("甲县", 115, 115.55, "Jia")
    county("乙县", 115.55, 117)
    volumes = [ingest(minutes, storms=STORMS) for minutes in (0, 6, 12)]
    frame = ask("frame", site="Z0001", time="2024-06-01T08:07:00Z")
    worst, rain = frame["cells"][0], frame["cells"][-1]
    assert [volume["id"] for volume in frame["volumes"]] == [volumes[1].pk]
    assert (worst["level"], rain["level"], len(frame["cells"])) == ("severe", "none", 3)
    assert worst["county"] == {"zh": "甲县", "en": "Jia"} and rain["county"] is None
    first = volumes[0].cells.get(track=worst["track"])
    assert worst["past"] == [pytest.approx(first.geometry.coords[::-1], abs=1e-4)]
    assert "methods" not in worst
    assert worst["id"] in {core["cell"] for core in frame["cores"]} & {spike["cell"] for spike in frame["spikes"]}

    cell = ask(f"cells/{worst['id']}")
    assert [step["time"][11:16] for step in cell["trend"]] == ["08:00", "08:06", "08:12"]
    storm = frame["storms"][0]
    assert (storm["id"], storm["level"], storm["time"]) == (worst["storm"], "severe", "2024-06-01T08:06:00Z")
    assert [stop["name"] for stop in ask(f"storms/{storm['id']}", time=storm["time"])["counties"]] == ["甲县", "乙县"]


def test_a_crowded_frame_keeps_the_worst_cells_and_takes_no_more_queries(ask, monkeypatch):
    ingest()
    with CaptureQueriesContext(connection) as queries:
        ask("frame")
    few = len(queries)
    ingest(site=NEIGHBOUR, storms=STORMS)
    monkeypatch.setattr(frames, "MOST_CELLS", 2)
    with CaptureQueriesContext(connection) as queries:
        frame = ask("frame")
    assert len(queries) == few
    assert ([cell["level"] for cell in frame["cells"]], frame["cell_count"]) == (["severe"] * 2, 4)
    assert [cell["level"] for cell in ask("frame", bbox="115.2,35.3,115.4,35.4")["cells"]] == ["none"]


def test_the_timeline_steps_by_volume_for_a_radar_and_by_six_minutes_for_the_mosaic(ask):
    assert ask("timeline")["frames"] == []
    for minutes in (0, 5, 10):
        ingest(minutes, storms=[])
    before = ask("changes", site="Z0001")["revision"].split("-")[0], ask("changes")["revision"].split("-")[0]
    ingest(7, site=NEIGHBOUR, storms=[])
    after = ask("changes", site="Z0001")["revision"].split("-")[0], ask("changes")["revision"].split("-")[0]
    assert after[0] == before[0] and after[1] != before[1]

    def minutes(**query):
        return [int(time[14:16]) for time in ask("timeline", **query)["frames"]]

    assert minutes(site="Z0001") == [0, 5, 10]
    assert minutes() == [5, 10]
    assert minutes(since="2024-06-01T08:06Z", until="2024-06-01T08:08Z") == [7]


def test_only_a_real_radar_that_is_overdue_is_quiet(ask):
    now = timezone.now().replace(microsecond=0)
    ingest(-25, start=now, storms=[], marked=False)
    ingest(-8, start=now, site=NEIGHBOUR, storms=[], marked=False)
    assert [(radar["code"], radar["quiet"]) for radar in ask("timeline")["radars"]] == [
        ("Z0001", True),
        ("Z0002", False),
    ]


def test_heights_from_an_old_sounding_are_stale(ask):
    launch = {"h0_km": 4, "h20_km": 7, "location": Point(115, 35), "levels": []}
    Sounding.objects.create(station="54511", time=START - timedelta(hours=11, minutes=55), **launch)
    stale = []
    for minutes in (0, 6):
        receive(*storm_file(minutes, storms=[]), Delivery())
        stale.append(ask("frame")["volumes"][0]["heights_stale"])
    assert stale == [False, True]


def test_a_frame_has_the_reports_of_its_hour_that_are_not_set_aside(ask):
    def report(minutes, longitude=115.4, **fields):
        fields = {"diameter_mm": 20, "simulated": True, "contact": "13800000000"} | fields
        return Report.objects.create(time=START + timedelta(minutes=minutes), geometry=Point(longitude, 35), **fields)

    shown = [report(10), report(-50, state="confirmed", diameter_mm=0)]
    report(-70), report(30), report(0, 100), report(0, state="rejected"), report(0, simulated=False)
    ingest(storms=[])
    reports = ask("frame")["reports"]
    assert [row["id"] for row in reports] == [row.pk for row in shown]
    assert "13800000000" not in str(reports)


def test_the_instruments_read_a_known_storm(ask):
    storm = hail_core(60, 80, 120)
    ingest(storms=[storm])
    ingest(site=NEIGHBOUR, storms=[])
    longitude, latitude = place(60, 80)
    assert ask("point", lon=longitude, lat=latitude, site="Z0001", layer="dbz", tilt=2.4) == {
        "site": "Z0001",
        "known": True,
        "value": pytest.approx(65, abs=1),
        "azimuth_deg": 36.9,
        "range_km": 100,
        "height_km": pytest.approx(4.83, abs=0.02),  # 4.19 of slope, 0.59 of curvature and the antenna's 0.05
        "height_of": "layer",
    }
    assert ask("point", lon=longitude, lat=latitude)["site"] == "Z0001"  # though the other radar is nearer
    empty, unseen = (ask("point", lon=115, lat=lat, site="Z0001", layer="cappi") for lat in (34, 35.01))
    assert (empty["value"], empty["known"], unseen["value"], unseen["known"]) == (None, True, None, False)
    assert ask("point", lon=100, lat=35) is None

    assert ask("area", layer="cappi", min=55, bbox="114,34,117,37")["area_km2"] == pytest.approx(120, rel=0.05)
    assert ask("area", layer="cappi", min=55, bbox=f"114,34,{longitude},37")["area_km2"] == pytest.approx(60, rel=0.1)
    assert ask("area", min=55, bbox="114,34,115,35")["area_km2"] == 0
    assert ask("area", min=55, bbox="100,34,101,35")["area_km2"] is None

    section = ask("section", site="Z0001", line="{},{},{},{}".format(*place(50, 80), *place(90, 80)))
    assert (section["length_km"], section["h0_km"], section["h20_km"]) == (pytest.approx(40, abs=0.01), 3.9, 6.9)
    image = np.asarray(Image.open(io.BytesIO(base64.b64decode(section["image"].split(",")[1]))).convert("RGBA"))
    rows, columns = np.nonzero((image == LAYERS["dbz"].palette.rgba(62)).all(axis=2))
    assert columns.mean() / image.shape[1] * 40 == pytest.approx(10, abs=0.9)  # half the gap between rays here
    assert (1 - rows.min() / image.shape[0]) * section["top_km"] == pytest.approx(storm.height_km(60), abs=1.5)


def test_boundaries_come_in_the_pixels_of_their_tile(ask):
    county("甲县", 115, 115.5)
    x, y = tile_at(115, 36, 7)
    tile = ask(f"boundaries/7/{int(x)}/{int(y)}")
    (line,) = tile["lines"]["county"]
    assert (round(x % 1 * EXTENT), round(y % 1 * EXTENT)) in zip(line[::2], line[1::2], strict=True)
    assert [name["zh"] for name in tile["names"]] == ["甲县"]
    assert "county" not in ask(f"boundaries/5/{int(x / 4)}/{int(y / 4)}")["lines"]
