"""Layers as PNG images, in the colours of their palettes."""

import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from products.ingest.models import Volume
from products.maps.caching import remember
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.planes import archive_names
from products.maps.drawing.raster import Raster, paint
from radar.output.layers import Layer
from radar.output.palettes import Palette
from radar.output.style import HATCH_PIXELS, rgba_of
from radar.volume import NO_ECHO_CODE

_UNSEEN, HATCH, _EMPTY = 0, 1, 2  # the palette's colours follow


def passing(values: NDArray[np.float32], layer: Layer, minimum: float | None) -> NDArray[np.bool_]:
    """The values that the filter leaves. Classes have no order, so none is filtered out."""
    if minimum is None or layer.categorical:
        return np.isfinite(values)
    return (np.abs(values) if layer.signed else values) >= np.float32(minimum)


def shades(values: NDArray[np.float32], layer: Layer, minimum: float | None = None) -> NDArray[np.uint8]:
    blank = np.where(np.isnan(values), _UNSEEN, _EMPTY)
    return np.where(passing(values, layer, minimum), _EMPTY + layer.palette.steps(values), blank).astype(np.uint8)


def png(pixels: NDArray[np.uint8], palette: Palette, coverage: bool) -> bytes:
    """With `coverage`, a faint tint tells "looked and saw nothing" from "could not see"."""
    if (hidden := pixels == HATCH).any():
        rows, columns = (np.arange(size, dtype=np.uint8) for size in pixels.shape)
        pixels = np.where(hidden & ((rows[:, None] + columns) % HATCH_PIXELS != 0), _UNSEEN, pixels)
    empty = rgba_of("coverage") if coverage else [0] * 4
    colours = np.vstack(([0] * 4, rgba_of("hatch"), empty, palette.rgba(palette.bounds)))
    image, file = Image.fromarray(pixels), io.BytesIO()
    image.putpalette(colours.astype(np.uint8).tobytes(), "RGBA")
    image.save(file, "PNG", compress_level=2, bits=8)
    return file.getvalue()


@remember(48, key=lambda volumes, *rest: (archive_names(volumes), *rest))
def picture(
    volumes: Sequence[Volume], choice: LayerChoice, raster: Raster, minimum: float | None, coverage: bool
) -> bytes:
    def recode(table: NDArray[np.float32]) -> NDArray[np.uint8]:
        by_code = shades(table, choice.layer, minimum)
        by_code[NO_ECHO_CODE] = _EMPTY
        return by_code

    return png(paint(volumes, choice, raster, recode, HATCH if coverage else None), choice.layer.palette, coverage)
