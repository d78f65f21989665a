"""Times `hailsite rehearse` against `hailsite analyze`, and scores a real day: python -m benchmarks.rehearsal

The day is Marburg's, over three shifted grids of 36 made-up counties with 144 watched places.
"""

import os
import subprocess
import tempfile
import time
from functools import partial

from benchmarks.analysis import best_s
from radar.batch.summary import aligned
from tests.real_data import DATA_DIR
from tests.stack import HAILSITE

FOLDERS = [DATA_DIR / "marburg-2005-11-27", DATA_DIR / "marburg-evening-2005-11-27"]
HEIGHTS_KM = ((4, 7), (3, 6))  # the day's own, and lower ones that make it much busier
SHIFTS_KM = (15.0, -15.0, 0.0)


def score_cards() -> None:
    """The last grid stays in the database."""
    from hailsite.stack.database import database

    with database():
        from products.network.models import Boundary, Office, Place, Site
        from products.network.sites import import_sites
        from products.rehearsals import report
        from products.rehearsals.card import Tally
        from products.rehearsals.installation import InstalledSetting, arrived
        from products.rehearsals.rehearsal import Rehearsal
        from products.watched.models import WatchedPlace
        from radar.batch.sequence import Analysis, analyse
        from radar.environment import manual_environment
        from tests.products.rehearsals.made_up import set_up_counties
        from tests.real.volumes import site_table

        import_sites(site_table())
        days, cards = {}, {heights: [] for heights in HEIGHTS_KM}
        for heights in HEIGHTS_KM:
            results = analyse(FOLDERS, InstalledSetting(heights=manual_environment(*heights)))
            days[heights] = [arrived(one) for one in results if isinstance(one, Analysis)]
        for shift_km in SHIFTS_KM:
            for model in (Office, Boundary, Place, WatchedPlace):
                model.objects.all().delete()
            set_up_counties(Site.objects.get(code="AU50"), shift_km=shift_km)
            for heights, volumes in days.items():
                cards[heights].append(Rehearsal(volumes).card())
    table = [["0 °C, km", "", *(heading.en for heading in report.HEADINGS)]]
    for (h0_km, _), own in cards.items():
        for name in ("offices", "places"):
            total = Tally.total(row.tally for card in own for row in getattr(card, name))
            table.append([str(h0_km), name, *report.figures(total)])
        ratio = sum(card.warned_km2 for card in own) / sum(card.swath_km2 for card in own)
        print(f"With 0 °C at {h0_km} km, the warned area is {ratio:.1f} × the swath")
    print("\n".join(aligned(table)))


def against_analyze() -> None:
    for h0_km, h20_km in HEIGHTS_KM:
        common = [*FOLDERS, "--h0", str(h0_km), "--h20", str(h20_km)]
        commands = ([HAILSITE, "rehearse", *common], [HAILSITE, "analyze", *common, "--sites", DATA_DIR / "sites.csv"])
        rehearse_s, analyze_s = (
            best_s(partial(subprocess.run, command, check=True, capture_output=True), time.perf_counter, runs=3)
            for command in commands
        )
        print(f"0 °C at {h0_km} km: rehearse {rehearse_s:.1f} s, {rehearse_s / analyze_s:.2f} × analyze (target 2)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HAILSITE_DATA_DIR"] = folder
        score_cards()
        against_analyze()
