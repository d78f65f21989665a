"""The chance of hail against a cone and pySTEPS: python -m benchmarks.chance [--pysteps PYTHON] [--plot FILE]

PYTHON is the interpreter of another environment, which has pysteps and opencv-python-headless.
docs/chance-scores.md has the method and the results.
"""

import argparse
import math
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure

from benchmarks.chance_odds import IN_THE_CODE, Fates, print_leads, same_storm_km
from products.alerts.decisions.storms import REMEMBERED
from radar.batch.sequence import Tracker
from radar.batch.setting import Setting
from radar.environment import manual_environment
from radar.formats import read_path
from radar.measure.measuring import measure
from radar.model.geometry import nearest_gates, nearest_radials
from radar.scores.chance import count_points, lead_score
from radar.scores.chance_grid import AXIS_KM, LONGEST_GAP, ForecastGrid, grid_polar
from radar.storms.chance import GRID_KM, LEADS_MIN
from radar.storms.cone import error_km
from radar.storms.outlook import Outlook, outlook_of
from radar.storms.storm import Storm, trusted
from radar.storms.views import RANKS, Look
from radar.tables.sites import read_sites
from tests.real_data import DATA_DIR

DAYS = {
    "Marburg, 4 and 7 km": ("marburg*/*.h5", (4.0, 7.0)),
    "Marburg, 3 and 6 km": ("marburg*/*.h5", (3.0, 6.0)),
    "KHTX": ("khtx-2008-04-11/KHTX*", (4.15, 7.04)),
}
COMPARED_MIN = (20, 40)
YES_FROM = 0.2  # the chance that CSI counts as a yes. It was fixed before any score was seen
_CONE_HAIL_KM, _CONE_UNKNOWN_MIN = 3.0, 20
_ON_TIME = timedelta(minutes=2.6)  # a volume so near a lead time stands for it


class Moment(NamedTuple):
    """What is known after one volume."""

    look: Look
    storms: dict[int, Storm]
    dbz: np.ndarray  # the composite, on the grid

    @property
    def outlooks(self) -> list[Outlook]:
        return [outlook for storm in self.storms.values() if (outlook := outlook_of(storm))]


def play(pattern: str, heights_km: tuple[float, float]) -> Iterator[Moment]:
    setting = Setting(read_sites((DATA_DIR / "sites.csv").read_bytes()), manual_environment(*heights_km))
    tracker, lives, (azimuth_deg, range_km) = Tracker(), {}, grid_polar()
    for path in sorted(DATA_DIR.glob(pattern), key=lambda path: path.name):
        volume, environment = setting.apply(read_path(path))
        thresholds = setting.thresholds(volume.site)
        measurement, fields = measure(volume, environment, thresholds)
        analysis, composite = tracker.follow((path.name,), measurement, thresholds), fields["composite"]
        lives |= analysis.storms
        live = {key: one.storm for key, one in lives.items() if not one.ended}
        storms = {key: storm for key, storm in live.items() if volume.time - storm.time <= REMEMBERED}
        radials, gates = nearest_radials(composite.azimuths_deg, azimuth_deg), nearest_gates(composite, range_km)
        dbz = np.where((radials >= 0) & (gates >= 0), composite.values[radials, gates], np.nan)
        yield Moment(analysis.look, storms, dbz)


def cones(moment: Moment, lead_min: int) -> np.ndarray:
    """For each storm at a hail level: the hull of the circles of error around its hail cells, now and at the end."""
    inside, radar = np.zeros((AXIS_KM.size,) * 2, bool), moment.look.place
    for storm in (storm for storm in moment.storms.values() if RANKS[storm.level] >= RANKS["hail"]):
        hail = [view for view in trusted(storm.views) if RANKS[view.level] >= RANKS["hail"]]
        cores = [storm.place, *(one.place.moved(storm.motion, (storm.time - one.time).total_seconds()) for one in hail)]
        circles = [
            shapely.Point(radar.offset_km(core.moved(storm.motion, 60 * minutes))).buffer(
                error_km(storm.motion, minutes) + _CONE_HAIL_KM
            )
            for core in cores
            for minutes in (0, lead_min if storm.motion else min(lead_min, _CONE_UNKNOWN_MIN))
        ]
        inside |= shapely.contains_xy(shapely.union_all(circles).convex_hull, *np.meshgrid(AXIS_KM, AXIS_KM))
    return inside.astype(float)


def extrapolated(python: str, pairs: list[tuple[Moment, Moment]], grids: list[ForecastGrid]) -> np.ndarray:
    """By forecast, method and lead time."""
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder, "given.npz"), Path(folder, "answer.npz")
        np.savez(
            given,
            dbz=[(before.dbz, now.dbz) for before, now in pairs],
            hail=[grid.known_hail(0) for grid in grids],
            apart_min=[(now.look.scan.time - before.look.scan.time) / timedelta(minutes=1) for before, now in pairs],
            leads_min=COMPARED_MIN,
            pixel_km=GRID_KM,
        )
        job = [python, "-P", Path(__file__).with_name("pysteps_job.py"), given, answer]
        subprocess.run(job, stdout=subprocess.DEVNULL, check=True)
        return np.load(answer)["swaths"]


def compare(moments: list[Moment], python: str | None) -> dict[int, np.ndarray]:
    """Prints each method's scores, on the same forecasts and ground. Returns the chance's counts by lead time."""
    looks, counts = [moment.look for moment in moments], {}
    # An extrapolation needs the volume before, so no method is scored without one.
    pairs = [(a, b) for a, b in pairwise(moments) if b.look.scan.time - a.look.scan.time <= LONGEST_GAP]
    grids = [ForecastGrid(now.look, looks) for _, now in pairs]
    theirs = extrapolated(python, pairs, grids) if python else None
    for index, lead_min in enumerate(COMPARED_MIN):
        cases = defaultdict(list)
        for number, ((_, now), grid) in enumerate(zip(pairs, grids, strict=True)):
            if (scored := grid.scored(lead_min)) is None:
                continue
            fields = {"hail": grid.later_hail(lead_min), "chance": grid.chances(now.outlooks, lead_min)}
            fields["cone"] = cones(now, lead_min)
            if theirs is not None:
                fields["pySTEPS, extrapolation"], fields["pySTEPS, neighbourhood"] = theirs[number, :, index]
            for name, field in fields.items():
                cases[name].append(field[scored])
        print(f"  Within {lead_min} min, {len(cases['hail'])} forecasts")
        if not cases["hail"]:
            continue
        hail = np.concatenate(cases.pop("hail"))
        for name, own in cases.items():
            chances = np.concatenate(own)
            by_bin, yes = count_points(chances, hail), chances >= YES_FROM
            counts.setdefault(lead_min, by_bin)
            score, hits = lead_score(lead_min, by_bin), np.sum(yes & hail)
            print(
                f"    {name:23} CSI {hits / np.sum(yes | hail):.3f}, POD {hits / hail.sum():.2f}, "
                f"FAR {1 - hits / yes.sum():.2f}, Brier {1000 * score.brier:.2f} / 1000, "
                f"skill {score.brier_skill:+.2f}, forecast / came {chances.sum() / hail.sum():.2f}, "
                f"not forecast {score.unforecast / score.with_hail:.2f}"
            )
    return counts


def fates_of(moments: list[Moment]) -> Fates:
    """Whether each storm, or a new one near its expected place, has a hail cell later: the rule of the fit."""
    strengths, hail = [], []
    for now in moments:
        for key, storm in now.storms.items():
            if not storm.empty_volumes and (outlook := outlook_of(storm)):
                strengths.append(max(core.strength for core in outlook.cores))
                hail.append([_has_hail(key, now, moments, lead_min) for lead_min in LEADS_MIN])
    return Fates(np.zeros(len(hail)), np.array(strengths), np.array(hail))


def _has_hail(key: int, now: Moment, moments: list[Moment], lead_min: int) -> float:
    time = now.look.scan.time + timedelta(minutes=lead_min)
    later = min(moments, key=lambda moment: abs(moment.look.scan.time - time))
    if abs(later.look.scan.time - time) > _ON_TIME:
        return math.nan
    expected, gone = now.storms[key].place_at(later.look.scan.time), key not in later.storms
    return any(
        other == key
        or ((gone or other not in now.storms) and expected.distance_km(view.place) <= same_storm_km(lead_min))
        for other, storm in later.storms.items()
        for view in storm.views
        if not storm.empty_volumes and RANKS[view.level] >= RANKS["hail"]
    )


def plot(path: Path, days: dict[str, tuple[list[Moment], dict[int, np.ndarray]]]) -> None:
    """For each day: the reliability, and the forecast that most hail followed, under that hail."""
    figure = Figure((5 * len(days), 9), layout="constrained")
    for (name, (moments, counts)), (upper, lower) in zip(days.items(), figure.subplots(2, len(days)).T, strict=True):
        upper.plot((0, 1), (0, 1), "k:")
        for lead_min, by_bin in counts.items():
            points = [(one.mean_chance, one.with_hail / one.points) for one in lead_score(lead_min, by_bin).reliability]
            upper.plot(*zip(*points, strict=True), "o-", label=f"{lead_min} min")
        upper.set(title=name, xlabel="chance", ylabel="share with hail")
        upper.legend()
        lead_min, looks = max(counts), [moment.look for moment in moments]
        grids = [(ForecastGrid(moment.look, looks), moment) for moment in moments[1:]]
        grid, moment = max(grids, key=lambda pair: pair[0].later_hail(lead_min).sum())
        chances = np.ma.masked_equal(grid.chances(moment.outlooks, lead_min), 0)
        figure.colorbar(lower.pcolormesh(AXIS_KM, AXIS_KM, chances, vmin=0, vmax=1, cmap="YlOrRd"))
        lower.contour(AXIS_KM, AXIS_KM, grid.later_hail(lead_min), [0.5], colors="black")
        lower.contour(AXIS_KM, AXIS_KM, cones(moment, lead_min), [0.5], colors="tab:blue", linewidths=0.6)
        title = f"{grid.time:%H:%M} UTC + {lead_min} min; swath black, cone blue"
        lower.set(title=title, aspect="equal", xlim=(-160, 160), ylim=(-160, 160), xlabel="km east", ylabel="km north")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pysteps", metavar="PYTHON")
    parser.add_argument("--plot", metavar="FILE", type=Path)
    options, days = parser.parse_args(), {}
    for name, day in DAYS.items():
        print(name)
        moments = list(play(*day))
        days[name] = moments, compare(moments, options.pysteps)
        print("  The odds that a storm has hail later:")
        fates = fates_of(moments)
        print_leads(fates, IN_THE_CODE.chances(fates.strength))
    if options.plot:
        plot(options.plot, days)


if __name__ == "__main__":
    main()
