import re
from dataclasses import replace

import msgspec
import pytest

from radar.judge import evidence
from radar.judge.judging import Judgement, judge, judge_one
from radar.judge.methods import METHODS
from tests.radar.made_cells import DEFAULTS, HAILSTORM, SHOWER, cell, history, scan, thresholds

CELLS = {
    "hailstorm": cell(spike_state="present", vil_kg_m2=60.0, top_divergence_m_s=45.0, hdr_db=25.0, wer=True),
    "shower": cell(SHOWER, spike_state="absent"),
    "far": cell(SHOWER, y_km=240.0, spike_state="absent"),
    "shallow": cell(SHOWER[:2], ceiling_km=3.0, area_55_km2=None, spike_state="absent"),
    "unmeasured": cell(HAILSTORM[:1], echo_top_km=None, strong_top_km=None, h45_km=None, vil_kg_m2=None),
}


def judged(name):
    return judge(CELLS[name], history(CELLS[name], CELLS[name]), scan(), DEFAULTS)


@pytest.mark.parametrize("name", CELLS)
def test_every_method_answers_in_both_languages_and_the_same_alone(name):
    storm = CELLS[name]
    methods = judged(name).methods
    assert list(methods) == list(METHODS)
    for method, verdict in methods.items():
        assert judge_one(method, storm, history(storm, storm), scan(), DEFAULTS) == verdict
        assert re.search("[一-鿿]", verdict.reason.zh) and not re.search("[一-鿿]|None|nan", verdict.reason.en)


@pytest.mark.parametrize("name", CELLS)
def test_a_judgement_survives_json(name):
    assert msgspec.json.decode(msgspec.json.encode(judged(name)), type=Judgement) == judged(name)


@pytest.mark.parametrize("name", ["far", "shallow"])
def test_no_method_clears_a_storm_that_the_radar_cannot_see(name):
    assert {verdict.verdict for verdict in judged(name).methods.values()} == {"unknown"}
    assert judged(name).level == "unknown"


def broken(evidence):
    return 1 / 0


def test_a_method_that_raises_answers_unknown_and_is_logged_once_a_volume(monkeypatch, caplog):
    sound = judged("hailstorm")
    monkeypatch.setitem(METHODS, "vil", replace(METHODS["vil"], function=broken))
    judgement, _ = judged("hailstorm"), judged("shower")
    assert (judgement.methods["vil"].verdict, judgement.level) == ("unknown", "severe")
    assert judgement.methods | {"vil": sound.methods["vil"]} == sound.methods
    assert judgement.failures == {"vil": "ZeroDivisionError: division by zero"}
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]


def test_a_fault_in_the_hail_index_itself_clears_no_cell(monkeypatch):
    monkeypatch.setattr(evidence, "hail_index", lambda *_: 1 / 0)
    judgement = judged("shower")
    assert (judgement.level, judgement.index.posh) == ("unknown", None)


def test_a_reason_names_the_reflectivity_that_was_used():
    limits = {"cores.dbz": 45, "persistent_55.peak_dbz": 45}
    methods = judge(cell(), history(cell(), cell()), scan(), thresholds(limits)).methods
    assert methods["cappi_area"].reason.en.startswith("45 dBZ area")
    assert [name for name, found in methods.items() if "55 dBZ" in found.reason.en + found.reason.zh] == []
