"""The composite of reflectivity as read. Cleaning erases spikes, which the Pu'er study finds best on a composite."""

import numpy as np

from radar.measure.grids.stack import Stack, beams
from radar.model.codes import DBZ, FIRST_VALUE_CODE
from radar.model.geometry import nearest_radials
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, PolarField, Volume


def uncleaned_composite(volume: Volume) -> PolarField:
    """The strongest echo over each point. With no echo, it is unknown unless the lowest tilt there saw clear air."""
    stack = Stack.of(volume)
    positions, _ = beams(stack.tilts, stack.ranges)
    shape = (len(stack.azimuths_deg), stack.ranges.count)
    peak, lowest = np.full(shape, NO_ECHO_CODE, np.uint8), np.full(shape, UNKNOWN_CODE, np.uint8)
    for tilt in reversed(range(len(stack.tilts))):
        starts = stack.offsets(tilt, nearest_radials(stack.radials_deg[tilt], stack.azimuths_deg))[:, None]
        gates = np.floor(positions[tilt] + 0.5).astype(np.intp)
        codes = np.where((starts >= 0) & (gates >= 0), stack.codes.take(starts + gates, mode="clip"), UNKNOWN_CODE)
        peak = np.maximum(peak, codes)
        lowest[:, gates >= 0] = codes[:, gates >= 0]
    return stack.field(np.where(peak >= FIRST_VALUE_CODE, peak, lowest), DBZ)
