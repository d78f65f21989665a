"""A simulated season in the database: measurements and reports, with no radar file."""

from products.ingest.models import Volume
from products.reports.models import Report
from products.storms.models import Cell, Track
from tests.products.verification import paper
from tests.radar.scores.seasons import MINUTES


def store(storms):
    radar, volumes, cells = paper.site(simulated=True), {}, []
    places = [paper.point(storm.cell.x_km, storm.cell.y_km) for storm in storms]
    tracks = [Track(site=radar, time=paper.START, started=paper.START, geometry=place) for place in places]
    Track.objects.bulk_create(tracks)
    for number, (storm, track) in enumerate(zip(storms, tracks, strict=True)):
        for minute in MINUTES:
            cell, history, scan = storm.at(minute)
            volume = volumes.setdefault(scan.time, paper.volume(radar, scan))
            data = {"measurement_data": paper.plain(cell), "history_data": paper.plain(history)}
            cells.append(paper.cell(volume, track, number, range_km=cell.range_km, max_dbz=cell.max_dbz, **data))
    Volume.objects.bulk_create(volumes.values())
    Cell.objects.bulk_create(cells)
    Report.objects.bulk_create(
        Report(time=storm.at(MINUTES[-1])[2].time, geometry=place, diameter_mm=25, simulated=True, state="confirmed")
        for storm, place in zip(storms, places, strict=True)
        if storm.hail
    )
    return radar
