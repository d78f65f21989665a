import psutil
from playwright.sync_api import expect

from tests.real_data import real
from tests.stack import Stack, eventually

NAME = "Z_RADR_I_Z9240_20190703101340_O_DOR_SC_CAP.bin.bz2"


def test_a_real_volume_goes_from_upload_to_the_map_and_outlives_a_restart(tmp_path, open_page):
    data = real(f"cinrad/{NAME}").read_bytes()
    with Stack(tmp_path / "data", "--workers", 1) as stack:
        stack.upload(data, NAME, h0_km=3.7, h20_km=6.7)
        (volume,) = stack.settled()
        assert volume["status"] == "waiting" and "Z9240" in volume["reason"]
        stack.command("import", "sites", real("sites.csv"))
        eventually(lambda: stack.rows("volumes")[0]["status"] == "done")

        cells = stack.rows("cells", site="Z9240")
        severe = [cell["properties"] for cell in cells if cell["properties"]["level"] == "severe"]
        worst = max(severe, key=lambda cell: (cell["posh"], cell["mehs_mm"]))
        assert 15 <= worst["azimuth_deg"] <= 40 and 60 <= worst["range_km"] <= 80
        assert stack.rows("cores", track=worst["track"])

        page = open_page(stack.url)
        with page.expect_response("**/map/tiles/**", timeout=60_000) as tile:
            stack.log_in(page)
        assert tile.value.ok
        expect(page.locator("#cell h2")).to_have_text(f"S{worst['storm']}", timeout=60_000)
        expect(page.locator("#cell [data-key=mehs_mm]")).to_have_text(f"{int(worst['mehs_mm'] + 0.5)}mm")
        expect(page.locator(f"#map .cell.severe[data-track='{worst['track']}'] .flag")).to_be_in_viewport()
        page.close()

        with stack.connect() as connection:  # some 40 threads keep theirs, through several tasks a second
            assert connection.execute("SELECT sum(sessions) FROM pg_stat_database").fetchone()[0] < 50

        processes = stack.processes()
        assert len(processes) > 5
        stack.stop()
        assert [process for process in processes if _lives(process)] == []
        stack.start()
        assert stack.rows("cells", site="Z9240") == cells


def _lives(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
