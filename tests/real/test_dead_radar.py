"""Faults that are planted in Marburg's volumes, beside its real hailstorms."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from products.rehearsals.day import Arrived, Cast, play
from products.watched.alarms import Spot
from radar.batch.sequence import Tracker
from radar.batch.setting import Setting
from radar.measure.measuring import measure
from radar.storms.trust import is_blind
from radar.volume import UNKNOWN_CODE
from tests.products.rehearsals.scripted import issuer
from tests.real.volumes import analysed, measured, paths, read

FILES = "marburg-2005-11-27/*_03[2-5]*"  # four volumes; the last two get the fault


def blank(field, sector_deg=(0, 360)):
    inside = (field.azimuths_deg >= sector_deg[0]) & (field.azimuths_deg < sector_deg[1])
    return replace(field, codes=np.where(inside[:, None], 0, field.codes).astype(field.codes.dtype))


def louder(field, db):
    return replace(field, table=np.concatenate((field.table[: UNKNOWN_CODE + 1], field.table[UNKNOWN_CODE + 1 :] + db)))


FAULTS = {
    "dead": blank,
    "weak": lambda field: louder(field, -20),
    "sector": lambda field: blank(field, (170, 260)),
}


@cache
def day(fault, spoiled=(2, 3)):
    tracker, found = Tracker(), []
    for number, path in enumerate(paths(FILES)):
        if number in spoiled:
            volume, air = read([path])
            sweeps = tuple(replace(one, moments={"dbz": FAULTS[fault](one.dbz)}) for one in volume.sweeps)
            measurement = measure(replace(volume, sweeps=sweeps), air, Setting().thresholds(volume.site))[0]
        else:
            measurement = measured(f"{path.parent.name}/{path.name}").measurement
        found.append(tracker.follow((path.name,), measurement, Setting().thresholds(measurement.scan.site)))
    return found


@pytest.mark.parametrize("pattern", ["marburg-2005-11-27/*_0[23]*", "marburg-evening*/*", "khtx-2008-04-11/KHTX*"])
def test_real_weather_is_never_doubted(pattern):
    assert [one.measurement.scan.fault for one in analysed(pattern) if one.measurement.scan.fault] == []


@pytest.mark.parametrize("fault", FAULTS)
def test_vanished_echo_is_noted_ends_no_storm_and_is_told(fault):
    analyses = day(fault)
    assert ["vanished" in " ".join(one.record()["notes"]) for one in analyses] == [False, False, True, True]
    last = analyses[-1].measurement.scan
    hidden = {key for key, life in analyses[1].storms.items() if is_blind(last, life.storm.place_at(last.time))}
    ended = {key for one in analyses[2:] for key, life in one.storms.items() if life.storm.ended}
    assert len(hidden) > 5 and not hidden & ended
    hail = [life.storm for life in analyses[1].storms.values() if life.storm.holds]
    spots = [Spot(number, "果园", storm.place_at(analyses[2].look.scan.time)) for number, storm in enumerate(hail, 1)]
    messages = list(play([Arrived(one.look, {}) for one in analyses], Cast([], issuer(None, hold_min=10), spots)))
    before, after = (
        [one.action for one in messages if (one.time > last.time.replace(minute=44)) == late] for late in (False, True)
    )
    assert {"issue", "coming"} <= set(before) and "fault" in after
    assert set(after) == {"fault"} if last.distrust else not {"cancel", "passed"} & set(after)


def test_the_radar_is_trusted_again_with_its_first_good_volume():
    analyses = day("dead", spoiled=(2,))
    assert [one.measurement.scan.distrust for one in analyses] == [False, False, True, False]
    messages = play([Arrived(one.look, {}) for one in analyses], Cast([], issuer(None)))
    assert [one.action for one in messages if one.to == "duty"] == ["fault", "recovery"]
