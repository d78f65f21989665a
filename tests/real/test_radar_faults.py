"""Reversed signs, ducts and lost volumes, in real volumes."""

from dataclasses import replace

import numpy as np
import pytest

from radar.batch.sequence import Tracker
from radar.measure.measuring import measure
from radar.measure.quality import attenuation
from radar.measure.quality.reversal import reversal_note
from radar.model.signatures import WindLevel, WindProfile
from radar.model.steering import AGAINST_AIR, AGAINST_ANVILS, AGAINST_ECHO
from radar.thresholds import thresholds_for
from tests.real.faults import with_echo, with_reversed
from tests.real.volumes import analysed, measured, paths, read

LEMA, SUPERCELL = "lema-2022-06-28/*.nc", "cinrad/*Z9240*"
KHTX = ("khtx-2008-04-11/*181643.gz", "khtx-2008-04-11/*182140.gz")


@pytest.fixture(scope="module")
def lema():
    return read(paths(LEMA))


def followed(*measurements):
    tracker = Tracker()
    return [tracker.follow(("a",), one, thresholds_for(one.scan.site.band)) for one in measurements]


def test_lemas_reversed_velocity_is_noticed_and_gives_no_motion():
    [analysis] = followed(measured(LEMA).measurement)
    assert AGAINST_ANVILS in analysis.measurement.scan.notes
    assert "bias.velocity_reversed" in AGAINST_ANVILS.en and "bias.velocity_reversed" in AGAINST_ANVILS.zh
    assert {(one.history.motion, one.cell.signatures.top_divergence_m_s) for one in analysis.cells} == {(None, None)}


def test_the_switch_sends_lemas_storms_north_east(lema):
    [analysis] = followed(measure(*lema, thresholds_for("C", {"bias.velocity_reversed": True}))[0])
    assert not [note for note in analysis.measurement.scan.notes if "wrong sign" in note.en]
    assert analysis.cells[0].history.motion.toward_deg == pytest.approx(41, abs=10)


@pytest.mark.parametrize(("wind_m_s", "note"), [(10.0, AGAINST_AIR), (-10.0, None), (2.0, None)])
def test_a_wind_against_the_soundings_is_noticed(wind_m_s, note):
    measurement, fields, _ = measured(LEMA)
    air = replace(measurement.scan.environment, steering_east_m_s=wind_m_s, steering_north_m_s=wind_m_s)
    assert reversal_note(replace(measurement.scan, environment=air), measurement.cells, fields["echo_top"]) == note


def test_a_wind_against_the_echo_is_noticed_and_stays_suspect():
    def turned(one):
        levels = (WindLevel(at.height_km, -at.east_m_s, -at.north_m_s) for at in one.scan.wind_profile.levels)
        return replace(one, scan=replace(one.scan, wind_profile=WindProfile(tuple(levels))))

    first, second = (measured(pattern).measurement for pattern in KHTX)
    assert not [note for one in followed(first, second) for note in one.measurement.scan.notes if "sign" in note.en]
    later = replace(second, scan=replace(second.scan, time=second.scan.time + 6 * (second.scan.time - first.scan.time)))
    _, noticed, after_gap = followed(*map(turned, (first, second, later)))
    assert AGAINST_ECHO in noticed.measurement.scan.notes
    assert {one.history.motion for one in after_gap.cells} == {None}


def test_the_shenyang_supercells_thin_profile_gives_no_motion():
    assert {one.history.motion for one in analysed(SUPERCELL)[0].cells} == {None}


def test_tracks_go_on_over_a_lost_ten_minute_volume():
    *_, before, after = analysed(*(f"marburg-2005-11-27/*_{time}*" for time in ("0221", "0231", "0251")))
    assert (after.measurement.scan.time - before.measurement.scan.time).total_seconds() > 1200
    assert len({one.track for one in before.cells} & {one.track for one in after.cells}) >= len(before.cells) / 2


def test_a_reversed_phase_gives_the_same_loss_and_a_note(lema):
    volume, air = lema
    low = replace(volume, sweeps=volume.sweeps[:6])
    (sound, losses), (mended, again) = (
        attenuation.correct(one, air.h0_km, thresholds_for("C")) for one in (low, with_reversed(low, "phidp"))
    )
    assert max(loss.db.max() for loss in losses) > 5
    assert max(np.abs(one.db - other.db).max() for one, other in zip(losses, again, strict=True)) < 0.1
    assert sound.notes == volume.notes and "ΦDP falls" in mended.notes[-1].en


def test_ducted_echo_paints_no_hail_and_the_storms_keep_theirs():
    def duct(azimuths_deg, ranges_km, _):
        return np.where((np.abs(azimuths_deg - 300) < 5) & (np.abs(ranges_km - 205) < 15), 58.0, -np.inf)

    volume, air = read(paths(SUPERCELL))
    mehs = measure(with_echo(volume, duct, [0]), air, thresholds_for("S", {"quality.clutter": False}))[1]["mehs"]
    there = mehs.values[np.abs(mehs.azimuths_deg - 300) < 4]
    assert np.isnan(there[:, np.abs(mehs.ranges_km - 210) < 5]).all() and not (there > 0).any()
    assert np.nanmax(mehs.values) == np.nanmax(measured(SUPERCELL).fields["mehs"].values) > 55
