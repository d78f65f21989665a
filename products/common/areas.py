"""Areas, given as administrative codes or as a box: what filters select and what tokens and webhooks are limited to."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.contrib.gis.geos import Polygon
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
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
    codes = split_codes(text)
    if not codes or "\0" in text:
        raise ValidationError(_("Give administrative codes, separated by commas."))
    if unknown := set(codes) - set(Area(codes).boundaries().values_list("code", flat=True)):
        raise ValidationError(_("No loaded boundary has the code %(code)s."), params={"code": min(unknown)})


@dataclass(frozen=True)
class Area:
    """What touches one of the divisions, and the box too. With neither, it is the whole world and false."""

    codes: tuple[str, ...] = ()
    box: Polygon | None = None

    def __bool__(self) -> bool:
        return bool(self.codes) or self.box is not None

    def boundaries(self) -> QuerySet:
        return apps.get_model("network", "Boundary").objects.filter(code__in=self.codes)

    def touches(self, field: str) -> Q:
        """A code whose boundary has gone matches nothing."""
        condition = Q()
        if self.codes:
            condition &= Q(Exists(self.boundaries().filter(geometry__intersects=OuterRef(field))))
        if self.box is not None:
            condition &= Q(**{f"{field}__intersects": self.box.convex_hull})  # valid even when flat
        return condition


class AreaLimited(models.Model):
    admin_code = models.CharField(
        _("limit to administrative codes"),
        max_length=1000,
        blank=True,
        validators=[validate_codes],
        help_text=_("Separated by commas, such as 520100,520200. Empty for no limit."),
    )
    in_bbox = models.CharField(
        _("limit to a box"),
        max_length=100,
        blank=True,
        validators=[validate_box],
        help_text=_("west,south,east,north in degrees, such as 103.6,24.6,109.6,29.2. Empty for no limit."),
    )

    class Meta:
        abstract = True

    @property
    def area(self) -> Area:
        return Area(split_codes(self.admin_code), parse_box(self.in_bbox) if self.in_bbox else None)


def area_of(request: Any) -> Area:
    """The area that a request's token is limited to."""
    return getattr(getattr(request, "auth", None), "area", Area())
