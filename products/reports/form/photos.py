"""A photo is decoded and drawn afresh, so that nothing of the sender's file is kept but its pixels."""

import io
import warnings

from PIL import Image, ImageOps

from radar.text import InputError

MAX_PHOTO_BYTES = 15 * 2**20
LONGEST_SIDE = 1600
# A JPEG can be decoded at a fraction of its size; the others need all their pixels in memory.
_MEGAPIXELS = {"JPEG": 64, "MPO": 64, "PNG": 16, "WEBP": 16}


def clean_photo(data: bytes) -> bytes:
    """An upright JPEG with no metadata."""
    if len(data) > MAX_PHOTO_BYTES:
        limit_mb = MAX_PHOTO_BYTES >> 20
        raise InputError(f"the photo is larger than {limit_mb} MB", f"照片超过 {limit_mb} MB")
    try:
        with warnings.catch_warnings(action="ignore"):  # about broken metadata, and sizes that are refused below
            picture = _decoded(data)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    except Exception:  # Pillow passes on whatever its decoders raise
        raise InputError(
            "the photo is damaged, or is not a JPEG, PNG or WebP picture", "照片已损坏，或不是 JPEG、PNG、WebP 图片"
        ) from None
    fresh = Image.new("RGB", picture.size, "white")
    fresh.paste(picture, mask=picture)
    output = io.BytesIO()
    fresh.save(output, "JPEG", quality=85)
    return output.getvalue()


def _decoded(data: bytes) -> Image.Image:
    with Image.open(io.BytesIO(data), formats=["JPEG", "PNG", "WEBP"]) as picture:
        if picture.width * picture.height > _MEGAPIXELS[str(picture.format)] * 2**20:
            raise _too_many_pixels()
        picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE), reducing_gap=1.0)
        return ImageOps.exif_transpose(picture).convert("RGBA")


def _too_many_pixels() -> InputError:
    return InputError("the photo has too many pixels; send a smaller one", "照片像素过多，请缩小后再发送")
