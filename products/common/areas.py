"""Reading a box or a list of administrative codes. Released migrations import the two validators from here."""

import re
import unicodedata

from django.contrib.gis.geos import Polygon
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _


def parse_box(text: str) -> Polygon:
    try:
        west, south, east, north = map(float, text.split(","))
        if -360 <= west <= east <= 360 and -360 <= south <= north <= 360:  # a map zoomed far out overshoots the globe
            polygon = Polygon.from_bbox((west, south, east, north))
            polygon.srid = 4326
            return polygon
    except ValueError:
        pass
    raise ValidationError(_("Give four numbers: west,south,east,north."))


def validate_box(text: str) -> None:
    parse_box(text)


def split_codes(text: str) -> tuple[str, ...]:
    return tuple(sorted(set(re.findall(r"[^\s,;、]+", unicodedata.normalize("NFKC", text)))))


def validate_codes(text: str) -> None:
    """Checks the form alone. Whether such boundaries are loaded is for `products.network.areas` to say."""
    if not split_codes(text) or "\0" in text:
        raise ValidationError(_("Give administrative codes, separated by commas."))
