"""How long a track may go unseen."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from statistics import median_low

from radar.model.measurements import Scan
from radar.model.thresholds import Thresholds
from radar.track.thresholds import LONGEST_POSSIBLE_GAP

# The threshold holds up to this interval. Its default is then two and a half intervals: one volume may be lost.
_USUAL_INTERVAL = timedelta(minutes=8)


def recent_scans(scan: Scan, earlier: Sequence[Scan]) -> list[Scan]:
    """Those that every caller has, so that the result does not depend on how much more one of them remembers."""
    return [one for one in earlier if timedelta(0) < scan.time - one.time <= LONGEST_POSSIBLE_GAP]


def longest_gap(scan: Scan, earlier: Sequence[Scan], thresholds: Thresholds) -> timedelta:
    """`track.longest_gap_min`, stretched for a slow radar by the usual time between its earlier scans."""
    times = sorted({one.time for one in recent_scans(scan, earlier)})
    intervals = [after - before for before, after in pairwise(times)]
    stretch = max(median_low(intervals) / _USUAL_INTERVAL, 1) if intervals else 1
    return min(timedelta(minutes=thresholds.number("track.longest_gap_min")) * stretch, LONGEST_POSSIBLE_GAP)
