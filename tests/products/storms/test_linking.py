import random

import pytest

from products.ingest.models import Volume
from products.storms.models import Cell, Membership, Storm, Track
from products.storms.tracks.results import judge_again, overrule, withdraw
from radar.judge.judging import SHANGHAI_TERMS
from radar.simulator import pulse_storm, supercell
from radar.text import InputError
from tests.volumes import ingest

pytestmark = pytest.mark.usefixtures("tasks_run")
MINUTES = [0, 6, 12, 18, 24, 30]


def outcome():
    """Every track with its cells' results, without ids."""
    tracks = [
        (track.started, track.time, track.geometry.wkt, track.level, track.volumes, records)
        for track in Track.objects.all()
        for records in [list(track.cells.order_by("time").values_list("record", flat=True))]
    ]
    return sorted(tracks, key=lambda track: track[:3])


def run(minutes):
    Volume.objects.all().delete()
    for model in (Track, Storm, Membership):
        model.objects.all().delete()
    for minute in minutes:
        ingest(minute, storms=[supercell(40, 50), pulse_storm(-50, -30)])
    return outcome()


def test_the_order_of_arrival_does_not_show_in_the_result():
    in_order = run(MINUTES)
    assert max(track[4] for track in in_order) == len(MINUTES)
    for order in (MINUTES[::-1], [0, 30, 24, 6, 18, 12], random.Random(1).sample(MINUTES, len(MINUTES))):
        assert run(order) == in_order


def test_a_late_volume_leaves_the_storm_its_track_id():
    track = ingest(12).cells.get(number=0).track_id
    ingest(6)
    ingest(0)
    assert Track.objects.get(pk=track).volumes == 3


def test_withdrawing_a_volume_mends_its_tracks():
    without = run([0, 6, 18])
    run([0, 6, 12, 18])
    withdraw(Volume.objects.order_by("time")[2])
    assert outcome() == without


def test_new_thresholds_rescore_without_the_radar_file():
    volume = ingest()
    volume.file.delete()
    volume.site.adopt_thresholds({"cappi_area.area_km2": 1})
    judge_again(volume)
    assert volume.cells.get(number=0).record["methods"]["cappi_area"]["threshold"] == 1
    assert Volume.objects.get().thresholds.values["cappi_area.area_km2"] == 1


def test_an_overrule_holds_through_relinking_until_it_is_taken_back():
    cell, term = ingest(6).cells.get(number=0), next(iter(SHANGHAI_TERMS))
    assert cell.record["shanghai_terms"][term]["verdict"] == "yes"
    overrule(cell, {term: False})
    ingest(0)
    assert Cell.objects.get(pk=cell.pk).record["shanghai_terms"][term]["verdict"] == "no"
    overrule(cell, {term: None})
    assert cell.record["shanghai_terms"][term]["verdict"] == "yes"
    with pytest.raises(InputError, match=term):
        overrule(cell, {"colour": True})


def test_judging_again_leaves_a_cells_size_and_the_maps_alike_and_names_what_it_left():
    volume = ingest()
    before = volume.cells.get(number=0).mehs_mm
    volume.site.adopt_thresholds({"hda.rain_dbz": 58, "hda.hail_dbz": 70, "hda.posh_percent": 60})
    assert judge_again(volume) == {"hda.rain_dbz", "hda.hail_dbz"}
    cell = volume.cells.get(number=0)
    assert (cell.mehs_mm, cell.record["methods"]["hda"]["threshold"]) == (before, 60)


def test_a_late_volume_that_shows_the_radars_interval_joins_tracks_over_a_lost_one():
    in_order = run([0, 11, 33])
    assert max(track[4] for track in in_order) == 3
    assert run([33, 11, 0]) == in_order
