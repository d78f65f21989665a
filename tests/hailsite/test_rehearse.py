"""`hailsite rehearse` as a user runs it, with no server."""

import json
import re

import pytest
import shapely
from django.db import InternalError, connection

from hailsite.cli import main
from hailsite.stack.database import read_only
from products.network.models import Site
from products.rehearsals.installation import InstalledSetting
from radar.judge.policies import POLICY_LABELS
from radar.storms.views import Location
from radar.text import InputError
from tests.real.volumes import paths
from tests.real_data import real
from tests.stack import Stack
from tests.volumes import storm_file

HEIGHTS = ("--h0", 4.15, "--h20", 7.04)
KHTX = Location(-86.0836, 34.9306)
FELL = KHTX.shifted(-75, -72)  # 44 mm, at 18:45 UTC


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A made-up county and orchard in the way of KHTX's south-western storm, with the day's reports."""
    folder = tmp_path_factory.mktemp("rehearse")
    outline = shapely.box(*KHTX.shifted(-110, -110), *KHTX.shifted(-50, -50)).__geo_interface__
    feature = {"type": "Feature", "properties": {"name": "甲县", "adcode": "990001"}, "geometry": outline}
    tables = {
        "boundaries": ("json", json.dumps({"type": "FeatureCollection", "features": [feature]})),
        "offices": ("csv", "name,admin_code\n甲县气象台,990001\n"),
        "watched": ("csv", "name,longitude,latitude\n果园,{:.4f},{:.4f}\n".format(*FELL)),
        "reports": ("csv", "time,longitude,latitude,diameter_mm\n2008-04-11T18:45Z,{:.4f},{:.4f},44\n".format(*FELL)),
    }
    stack = Stack(folder / "data").migrated()
    stack.command("import", "sites", real("sites.csv"))
    for kind, (suffix, text) in tables.items():
        (path := folder / f"{kind}.{suffix}").write_text(text)
        stack.command("import", kind, path)
    return stack


def test_it_gives_one_line_a_message_in_order_of_time_and_goes_on_past_a_bad_file(installed, tmp_path):
    (tmp_path / "bad.bin").write_bytes(b"\1" * 5000)
    files = (*paths("khtx-2008-04-11/KHTX*")[:3], tmp_path / "bad.bin")
    result = installed.command("rehearse", *files, *HEIGHTS, "--delay", 5, "--json", check=False)
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1) and "bad.bin" in result.stderr
    assert [line["time"] for line in lines] == sorted(line["time"] for line in lines)
    first = {to: next(line for line in lines if line["to"] == to) for to in ("office", "place", "duty")}
    office = first["office"]
    assert (office["name"], office["action"], office["level"]) == ("990001", "issue", "hail")
    assert office["time"].startswith("2008-04-11T18:1") and office["time"] < office["expires"]
    assert office["size_low_mm"] < office["size_mm"] and shapely.geometry.shape(office["geometry"]).is_valid
    assert office["sms_zh"].startswith("甲县气象台") and "橙色" in office["sms_zh"]
    assert (first["place"]["name"], first["place"]["action"]) == ("果园", "coming")
    assert (first["duty"]["name"], first["duty"]["action"]) == (None, "draft")  # the other storm is in no office


def test_the_score_card_has_the_office_the_place_and_the_ground_report(installed):
    card = installed.command("rehearse", real("khtx-2008-04-11"), *HEIGHTS, "--lang", "en", check=False).stdout
    rows = {line.split("  ")[0]: line for line in map(str.strip, card.splitlines())}
    assert "1/1, 100 %" in rows["甲县气象台"] and "果园" in rows
    assert rows["Hail reports inside a warning"].endswith("1/1, 100 %")


def test_each_balance_gets_a_card_of_its_own(installed):
    files = paths("khtx-2008-04-11/KHTX*")[:1]
    cards = installed.command("rehearse", *files, *HEIGHTS, "--balance", "each", "--lang", "en").stdout.split(
        "--balance "
    )
    assert [card.split()[0] for card in cards[1:]] == ["miss_nothing", "balanced", "only_likely"]
    assert ["果园" in card for card in cards[1::2]] == [True, False]


def test_simulated_volumes_are_marked_and_assumed_heights_are_named(installed, tmp_path):
    data, name = storm_file()
    (tmp_path / name).write_bytes(data)
    result = installed.command("rehearse", tmp_path, "--json", "--lang", "en")
    (line,) = map(json.loads, result.stdout.splitlines())
    assert line["simulated"] and line["text_zh"].startswith("【演练】") and "assumed" in result.stderr


@pytest.mark.parametrize("delay", ["-1", "31", "nan"])
def test_a_delay_at_which_nothing_is_live_is_refused(capsys, delay):
    assert main(["rehearse", "any", f"--delay={delay}", "--lang", "en"]) == 1
    assert "0 to 30 minutes" in capsys.readouterr().err


def test_the_database_refuses_any_change_during_a_rehearsal(transactional_db):
    with read_only(), pytest.raises(InternalError, match="read-only"):
        Site.objects.create(code="Z9001", latitude=30, longitude=115, altitude_m=0)
    assert connection.connection is None and not Site.objects.exists()


def test_each_policy_gets_a_card_against_the_same_hail(installed, tmp_path):
    (tmp_path / "strict.toml").write_text('level.hail = "hda and not hda"\nlevel.severe = "hda and not hda"\n')
    files = paths("khtx-2008-04-11/KHTX*")[:1]
    options = ("--policy", "each", "--thresholds", tmp_path / "strict.toml", "--lang", "en")
    cards = installed.command("rehearse", *files, *HEIGHTS, *options).stdout.split("--policy ")[1:]
    assert [card.split()[0] for card in cards] == list(POLICY_LABELS)
    (swath_km2,) = {re.search(r"Hail swath, km² +(\d+)", card)[1] for card in cards}
    assert int(swath_km2) > 500
    # The file silences the radar's own rules, and this volume has no spike for Pu'er's.
    assert ["果园" in card for card in cards] == [False, True, True, True, False]


def test_a_file_of_thresholds_lies_over_those_of_the_radar(db):
    site = Site.objects.create(code="Z9999", latitude=30, longitude=115, altitude_m=0)
    site.adopt_thresholds({"hda.posh_percent": 70, "vil.vil_kg_m2": 30, "three_parameter.none_probability": 0.5})

    def thresholds(overrides):
        setting = InstalledSetting(overrides=overrides, _rows={"Z9999": site})
        return setting.thresholds(site.as_radar())

    laid = thresholds({"hda.posh_percent": 60})
    assert (laid.number("hda.posh_percent"), laid.number("vil.vil_kg_m2")) == (60, 30)
    with pytest.raises(InputError, match="may not be above"):
        thresholds({"three_parameter.hail_probability": 0.4})


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--policy", "each", "--json"], "one policy at a time"), (["--thresholds", "absent.toml"], "absent.toml")],
)
def test_options_that_cannot_be_followed_are_refused(capsys, options, cause):
    assert main(["rehearse", "any", *options, "--lang", "en"]) == 1
    assert cause in capsys.readouterr().err
