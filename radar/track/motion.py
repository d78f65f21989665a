"""How a radar's storms move, before each has a track of its own."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from radar.model import echo_picture
from radar.model.echo_picture import PIXEL_KM, PIXELS
from radar.model.history import SHORTEST_VOLUME, History, Motion
from radar.model.measurements import Scan
from radar.model.steering import AGAINST_ECHO, REVERSAL_NOTES, opposed, radar_steering_wind
from radar.model.thresholds import Thresholds
from radar.track.gaps import longest_gap, recent_scans

_FASTEST_M_S = 45.0
_LEAST_CORRELATION = 0.4  # below this, the two pictures do not show the same echoes
_FFT_PIXELS = 256  # with a margin, so that the picture does not wrap round


def general_motion(
    scan: Scan, earlier: Sequence[Scan], tracks: Sequence[History], thresholds: Thresholds
) -> Motion | None:
    """That of the echo field, else of the other tracks, else the wind. `earlier` are the radar's recent scans."""
    return _echo_motion(scan, earlier, thresholds) or median_motion(tracks) or _wind(scan, earlier)


def with_wind_checked(scan: Scan, earlier: Sequence[Scan], thresholds: Thresholds) -> Scan:
    """The scan with a note if its wind is against the motion of the echo, and without that note if not."""
    notes = tuple(note for note in scan.notes if note != AGAINST_ECHO)
    wind = radar_steering_wind(scan.wind_profile, scan.site.altitude_m)
    motion = wind and REVERSAL_NOTES.isdisjoint(notes) and _echo_motion(scan, earlier, thresholds)
    if motion and opposed(wind, complex(motion.east_m_s, motion.north_m_s)):
        notes += (AGAINST_ECHO,)
    return scan if set(notes) == set(scan.notes) else replace(scan, notes=notes)


def _echo_motion(scan: Scan, earlier: Sequence[Scan], thresholds: Thresholds) -> Motion | None:
    longest = longest_gap(scan, earlier, thresholds)
    usable = [one for one in earlier if one.echo and SHORTEST_VOLUME <= scan.time - one.time <= longest]
    return field_motion(max(usable, key=lambda one: one.time), scan) if usable else None


def median_motion(tracks: Sequence[History]) -> Motion | None:
    if own := [track.motion for track in tracks if track.motion and track.motion.source == "track"]:
        return Motion(median(one.east_m_s for one in own), median(one.north_m_s for one in own), "neighbours")
    return None


def field_motion(before: Scan, after: Scan) -> Motion | None:
    """The one shift that best lays the earlier echo on the later: the peak of their cross-correlation."""
    first, second = (echo_picture.unpack(scan.echo or b"") for scan in (before, after))
    if first is None or second is None:
        return None
    seconds = (after.time - before.time).total_seconds()
    reach = min(int(_FASTEST_M_S * seconds / 1000 / PIXEL_KM) + 1, _FFT_PIXELS - PIXELS)
    shape = (_FFT_PIXELS, _FFT_PIXELS)
    products = np.fft.irfft2(np.fft.rfft2(second, shape) * np.conj(np.fft.rfft2(first, shape)), shape)
    shifts = np.arange(-reach, reach + 1)
    correlation = products[np.ix_(shifts, shifts)] / np.sqrt(np.square(first).sum() * np.square(second).sum())
    row, column = divmod(int(correlation.argmax()), len(shifts))
    if {row, column} & {0, 2 * reach} or not correlation[row, column] >= _LEAST_CORRELATION:
        return None
    east = shifts[column] + _vertex(*correlation[row, column - 1 : column + 2].tolist())
    north = shifts[row] + _vertex(*correlation[row - 1 : row + 2, column].tolist())
    m_s_per_pixel = PIXEL_KM * 1000 / seconds
    return Motion(round(float(east) * m_s_per_pixel, 2), round(float(north) * m_s_per_pixel, 2), "echo_field")


def _vertex(left: float, middle: float, right: float) -> float:
    """Where the parabola through three points peaks, in steps from the middle one."""
    curve = left - 2 * middle + right
    return (left - right) / (2 * curve) if curve else 0.0


def _wind(scan: Scan, earlier: Sequence[Scan]) -> Motion | None:
    suspect = any(REVERSAL_NOTES.intersection(one.notes) for one in (scan, *recent_scans(scan, earlier)))
    wind = None if suspect else radar_steering_wind(scan.wind_profile, scan.site.altitude_m)
    if wind is not None:
        return Motion(round(wind.real, 2), round(wind.imag, 2), "wind_profile")
    east_m_s, north_m_s = scan.environment.steering_east_m_s, scan.environment.steering_north_m_s
    return None if east_m_s is None or north_m_s is None else Motion(east_m_s, north_m_s, "sounding")
