"""An hour at one radar, small enough to score by hand. Volumes start every 6 minutes, from minute 0 to 60.

storm  minutes  hda      report (minute, mm)  its window holds  against 20 mm
A      0–36     nYYY?nY  27, 30               YY?n              2 hits, 1 miss, 1 unknown, 2 false, 1 right no
B      0–12     YYn      8, no hail           YYn               2 false, 1 right no
C      30–36    YY       none                                   2 false
D      42–48    Yn       50, 10               Yn                1 false, 1 right no
E      0–6      YY       6, size unknown      YY                2 of unknown size
F      54–60    nY       55, 25               nY                1 miss, 1 hit
no cell                  30, 22                                 1 miss
"""

from datetime import timedelta

import msgspec
from django.contrib.gis.geos import Point

from products.alerts.models import Alert, Version
from products.ingest.models import Volume
from products.network.models import Site
from products.reports.models import Report
from products.storms.models import Cell, Track
from products.verification.scores.query import Query
from radar.judge.methods import METHODS
from radar.model.geometry import xy_to_lonlat
from tests.radar import made_cells

START = made_cells.START
RADAR = made_cells.scan().site
PLACES = {"A": (0, 60), "B": (0, -120), "C": (80, 0), "D": (-40, 0), "E": (-160, 0), "F": (0, 210)}
_STORMS = {"A": (0, "nYYY?nY"), "B": (0, "YYn"), "C": (30, "YY"), "D": (42, "Yn"), "E": (0, "YY"), "F": (54, "nY")}


def at(minute):
    return START + timedelta(minutes=minute)


def query(**given):
    return Query(**{"since": at(0), "until": at(180)} | given)


def point(x_km, y_km):
    return Point(*map(float, xy_to_lonlat(RADAR, x_km, y_km)), srid=4326)


def plain(record):
    return msgspec.to_builtins(record)


def site(code=RADAR.code, **fields):
    position = {"latitude": RADAR.latitude, "longitude": RADAR.longitude, "altitude_m": 0}
    return Site.objects.create(code=code, band="S", **position, **fields)


def volume(radar, scan):
    fields = {"name": "made", "size_bytes": 1, "status": "done", "complete": True, "simulated": radar.simulated}
    return Volume(site=radar, time=scan.time, measured_at=scan.time, scan_data=plain(scan), **fields)


def cell(volume, track, number, **fields):
    where = {"site": volume.site, "time": volume.time, "simulated": volume.simulated, "geometry": track.geometry}
    empty = {"measurement_data": {}, "history_data": {}, "record": {}}
    empty |= {"methods_asked": list(METHODS), "methods_yes": [], "methods_unknown": []}
    return Cell(volume=volume, track=track, number=number, **where, **{"level": "none", **empty, **fields})


def report(minute, place, diameter_mm, **fields):
    fields = {"state": "confirmed", "place": "张家村"} | fields
    return Report.objects.create(time=at(minute), geometry=point(*place), diameter_mm=diameter_mm, **fields)


def warning(radar, place, *versions, mode="actual"):
    """Versions are (kind, minute), each for 45 minutes and over the same 20 km."""
    polygon = point(*place).buffer(0.1)
    shared = {"level": "hail", "geometry": polygon, "time": at(versions[0][1])}
    alert = Alert.objects.create(mode=mode, site=radar, site_codes=[radar.code], ends=at(120), **shared)
    for number, (kind, minute) in enumerate(versions):
        alert.current = Version.objects.create(
            **shared | {"time": at(minute)},
            alert=alert,
            kind=kind,
            number=None if kind == "draft" else number + 1,
            expires=at(minute + 45 * (kind != "cancel")),
            size_mm=40,
            evidence={"range_km": abs(sum(place))},
            area="somewhere",
            area_zh="某地",
        )
    alert.save()
    return alert


def build():
    """Gives the radar and the tracks."""
    radar = site()
    volumes = Volume.objects.bulk_create(volume(radar, made_cells.scan(minute)) for minute in range(0, 61, 6))
    tracks = {}
    for number, (name, (first, said)) in enumerate(_STORMS.items()):
        tracks[name] = Track.objects.create(site=radar, time=START, started=START, geometry=point(*PLACES[name]))
        Cell.objects.bulk_create(
            cell(
                volumes[first // 6 + step],
                tracks[name],
                number,
                range_km=abs(sum(PLACES[name])),
                max_dbz=60,
                posh={"Y": 70, "n": 20, "?": None}[letter],
                mehs_mm=20 if name == "F" else 45,
                level={"Y": "hail", "n": "none", "?": "unknown"}[letter],
                methods_yes=["hda"] * (letter == "Y"),
                methods_unknown=["hdr", *["hda"] * (letter == "?")],
            )
            for step, letter in enumerate(said)
        )
    for name, minute, diameter_mm in (("A", 27, 30), ("B", 8, 0), ("D", 50, 10), ("E", 6, None), ("F", 55, 25)):
        report(minute, PLACES[name], diameter_mm)
    report(30, (50, 50), 22)
    # None of these may count: no volume then, beyond the radar, rejected, not reviewed, simulated.
    report(120, PLACES["A"], 40)
    report(30, (300, 0), 40)
    report(33, PLACES["C"], 40, state="rejected")
    report(33, PLACES["C"], 40, state="pending")
    report(33, PLACES["C"], 40, simulated=True)

    warning(radar, PLACES["A"], ("draft", 6), ("draft", 12), ("issue", 15))
    warning(radar, PLACES["B"], ("draft", 0))
    warning(radar, PLACES["C"], ("draft", 30))
    warning(radar, PLACES["F"], ("issue", 40), ("cancel", 50))
    warning(radar, PLACES["D"], ("issue", 42), mode="exercise")
    return radar, tracks
