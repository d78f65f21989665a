import json
import subprocess
import sys
import unicodedata
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from PIL import Image

from hailsite.cli import main
from radar.output import style
from radar.output.scene import png
from radar.simulator import supercell, volume_file
from radar.volume import Site
from tests.radar.made_cells import START
from tests.real_data import ROOT, real

SITE = Site("Z9998", "", 30.0, 115.0, 100.0, "S")
HEIGHTS = ("--h0", "4", "--h20", "7")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("volumes")
    for n in range(2):
        (made / f"v{n}").write_bytes(
            volume_file(SITE, START + timedelta(minutes=6 * n), [supercell(20, 70)], start=START)
        )
    return made


@pytest.fixture
def analyze(capsys):
    def run(*words):
        status = main(["analyze", "--lang", "en", *map(str, words)])
        out, err = capsys.readouterr()
        return status, out.splitlines(), err.splitlines()

    return run


def test_json_has_one_line_a_volume_with_the_promised_keys(analyze, folder):
    status, lines, errors = analyze(folder / "v1", folder / "v0", *HEIGHTS, "--json")
    first, last = map(json.loads, lines)
    assert (status, errors, first["time"], last["file"]) == (0, [], "2024-05-03T06:00:00Z", str(folder / "v1"))
    assert (last["complete"], last["simulated"], last["environment"]["source"]) == (True, True, "manual")
    for record, keys in (
        (last, "notes notes_zh"),
        (last["site"], "code latitude longitude altitude_m band"),
        (last["environment"], "h0_km h20_km"),
        (last["sweeps"][0], "elevation_deg max_dbz"),
        (last["cells"][0], "latitude longitude azimuth_deg range_km max_dbz echo_top_km h45_km vil_kg_m2"),
        (last["cells"][0], "vil_density_g_m3 echo_width_km area_55_km2 shi poh posh mehs_mm level methods"),
        (last["cores"][0], "area_km2 azimuth_deg range_km geometry"),
        (last["spikes"][0], "elevation_deg azimuth_deg start_km end_km length_km width_km geometry"),
    ):
        assert all(record[key] is not None for key in keys.split())
    assert (
        first["cells"][0]["track"]
        == last["cells"][0]["track"]
        == last["cores"][0]["track"]
        == last["spikes"][0]["track"]
    )


def test_a_threshold_file_changes_the_verdict_and_is_recorded(analyze, folder, tmp_path):
    (tmp_path / "site.toml").write_text('[cappi_area]\narea_km2 = 500\n[level]\nsevere = "cappi_area"\n')
    [usual], [changed] = (
        map(json.loads, analyze(folder / "v0", *HEIGHTS, "--json", *more)[1])
        for more in ((), ("--thresholds", tmp_path / "site.toml"))
    )
    assert [one["cells"][0]["level"] for one in (usual, changed)] == ["severe", "hail"]
    assert [one["thresholds"]["cappi_area.area_km2"] for one in (usual, changed)] == [100, 500]
    (tmp_path / "again.json").write_text(json.dumps(changed["thresholds"]))
    assert (
        json.loads(analyze(folder / "v0", *HEIGHTS, "--json", "--thresholds", tmp_path / "again.json")[1][0]) == changed
    )


def test_the_table_gives_beijing_time_the_level_and_its_evidence(analyze, folder):
    status, lines, _ = analyze(folder / "v0")
    text = "\n".join(lines)
    assert (status, lines[0]) == (0, "Z9998  2024-05-03 14:00 Beijing time (06:00 UTC)  SIMULATED")
    assert "ASSUMED" in lines[2] and "Track 1, severe:" in text and "Core area at −20 °C: 55 dBZ area" in text


def test_the_chinese_table_lines_up(analyze, folder):
    _, lines, _ = analyze(folder / "v0", *HEIGHTS, "--lang", "zh")
    heading, _, row = lines[(start := next(n for n, line in enumerate(lines) if "编号" in line)) : start + 3]
    assert "强冰雹" in row
    assert len({sum(1 + (unicodedata.east_asian_width(c) == "W") for c in line) for line in (heading, row)}) == 1


def test_a_bad_file_gets_one_line_and_the_rest_go_on(analyze, folder, tmp_path):
    (tmp_path / "empty.bin").touch()
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "nothing").mkdir()
    bad = [tmp_path / name for name in ("empty.bin", "notes.txt", "missing", "nothing")]
    status, lines, errors = analyze(*bad, folder / "v0", "--json")
    assert (status, len(lines)) == (1, 1)
    for error, path, cause in zip(errors, bad, ("empty", "text file", "No such file", "no radar file"), strict=True):
        assert error.startswith(f"{path}: ") and cause in error


def test_a_table_beside_the_volumes_is_skipped_and_is_no_failure(analyze, folder, tmp_path):
    (tmp_path / "v").symlink_to(folder / "v0")
    (tmp_path / "reports.csv").write_text("time,size\n")
    status, lines, [error] = analyze(tmp_path, "--json")
    assert (status, len(lines), "skipped" in error) == (0, 1, True)


def test_a_radar_with_no_position_needs_a_site_table(analyze, tmp_path):
    volume, sites = tmp_path / "Z9998_0600.bin", tmp_path / "sites.csv"
    volume.write_bytes(volume_file(Site("Z9998"), START))
    sites.write_text("code,name,latitude,longitude,altitude_m,band\nZ9998,武汉,30.5,114.4,135,S\n", encoding="gbk")
    status, lines, [error] = analyze(volume, "--json")
    assert (status, lines, "Z9998" in error, "--sites" in error) == (1, [], True, True)
    status, [line], _ = analyze(volume, "--json", "--sites", sites)
    assert (status, json.loads(line)["site"]["name"]) == (0, "武汉")


def test_heights_come_from_a_sounding(analyze, folder):
    _, [line], _ = analyze(folder / "v0", "--json", "--sounding", real("soundings/bmx_sounding_20080411_12Z.txt"))
    air = json.loads(line)["environment"]
    assert (air["h0_km"], air["h20_km"], air["source"]) == (
        pytest.approx(4.15, abs=0.02),
        pytest.approx(7.04, abs=0.02),
        "sounding",
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--h0", "4"), "together"),
        (("--h0", "4200", "--h20", "7100"), "4200"),
        (("--h0", "7", "--h20", "4"), "above"),
        (("--h0", "nan", "--h20", "7"), "nan"),
        ((*HEIGHTS, "--sounding", "s"), "not both"),
        (("--sites", "missing.csv"), "missing.csv: No such file"),
        (("--sounding", "v1"), "v1: "),
        (("--png", "missing/a.png"), "folder that exists"),
        (("--png", "v1"), "not a .png"),
        (("--h0", "4", "--lang", "zh"), "同时"),
    ],
)
def test_a_bad_option_stops_the_run_with_its_cause(analyze, folder, monkeypatch, words, cause):
    monkeypatch.chdir(folder)
    status, lines, [error] = analyze("v0", *words)
    assert (status, lines, cause in error) == (1, [], True)


def test_the_picture_shows_the_storm_north_east_of_the_radar(analyze, folder, tmp_path):
    assert analyze(folder, *HEIGHTS, "--png", tmp_path / "a.png")[0] == 0
    pixels = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"))
    left, top, side = 0.045 * pixels.shape[1], 0.105 * pixels.shape[0], 0.68 * pixels.shape[0]
    rows, columns = np.nonzero((pixels[: int(top + side), : int(left + side)] == (255, 255, 0)).all(axis=2))  # 30 dBZ
    east_km, north_km = ((columns.mean() - left) / side - 0.5) * 460, (0.5 - (rows.mean() - top) / side) * 460
    assert (east_km, north_km) == pytest.approx((23.6, 68), abs=6)


def test_the_picture_takes_its_colours_from_the_style_table(analyze, folder, tmp_path, monkeypatch):
    changed = {"severe": (1, 2, 203), "trace": (204, 2, 3), "panel": (1, 105, 3), "land": (7, 8, 109)}
    for name, colour in changed.items():
        monkeypatch.setitem(style.COLOURS, name, f"#{bytes(colour).hex()}")
    assert analyze(folder, *HEIGHTS, "--png", tmp_path / "a.png")[0] == 0
    assert set(changed.values()) <= {colour for _, colour in Image.open(tmp_path / "a.png").getcolors(1 << 24)}


def test_the_picture_needs_neither_storms_nor_a_chinese_font(analyze, tmp_path, monkeypatch):
    monkeypatch.setattr(png, "chinese_font", lambda: None)
    (tmp_path / "v").write_bytes(volume_file(replace(SITE, name="武汉"), START))
    drawn, letters = [], png.PngSheet.letters
    monkeypatch.setattr(
        png.PngSheet, "letters", lambda self, at, text, *rest: drawn.append(text) or letters(self, at, text, *rest)
    )
    for language in ("zh", "en"):
        assert analyze(tmp_path / "v", "--lang", language, "--png", tmp_path / f"{language}.png")[0] == 0
    assert "No storm cells." in drawn and max("".join(drawn)) < "\u2e80"  # where the Chinese letters begin
    assert (tmp_path / "zh.png").read_bytes() == (tmp_path / "en.png").read_bytes()


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [(["--help"], {"numpy", "numba", "django"}), (["v0"], {"django", "matplotlib", "xarray", "radar.output.scene"})],
)
def test_nothing_heavy_is_imported_without_need(folder, words, unwanted):
    script = f"""
import atexit, sys
sys.path.insert(0, {str(ROOT)!r})
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from hailsite.cli import main
sys.exit(main(["analyze", *{words!r}]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True, check=True)
    assert "hailsite.commands.analyze" in done.stderr.split()
    assert not unwanted & set(done.stderr.split())
