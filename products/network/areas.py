"""Areas, given as administrative codes or as a box: what filters select and what tokens and webhooks are limited to."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.contrib.gis.geos import Polygon
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from products.common.areas import parse_box, split_codes, validate_box, validate_codes
from products.network.models import Boundary


@dataclass(frozen=True)
class Area:
    """What touches one of the divisions, and the box too. With neither, it has no limit and is false."""

    codes: tuple[str, ...] = ()
    box: Polygon | None = None

    def __bool__(self) -> bool:
        return bool(self.codes) or self.box is not None

    def boundaries(self) -> QuerySet[Boundary]:
        return Boundary.objects.filter(code__in=self.codes)

    def touches(self, field: str) -> Q:
        """A code whose boundary has gone matches nothing."""
        condition = Q()
        if self.codes:
            condition &= Q(Exists(self.boundaries().filter(geometry__intersects=OuterRef(field))))
        if self.box is not None:
            condition &= Q(**{f"{field}__intersects": self.box.convex_hull})  # valid even when flat
        return condition


def validate_known_codes(text: str) -> None:
    validate_codes(text)
    codes = split_codes(text)
    if unknown := set(codes) - set(Area(codes).boundaries().values_list("code", flat=True)):
        raise ValidationError(_("No loaded boundary has the code %(code)s."), params={"code": min(unknown)})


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

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        errors: dict[str, Any] = {}
        if self.admin_code and "admin_code" not in (exclude or ()):
            try:
                validate_known_codes(self.admin_code)
            except ValidationError as error:
                errors["admin_code"] = error.error_list
        try:
            super().clean_fields({*(exclude or ()), *errors})
        except ValidationError as error:
            errors = error.update_error_dict(errors)
        if errors:
            raise ValidationError(errors)

    @property
    def area(self) -> Area:
        return Area(split_codes(self.admin_code), parse_box(self.in_bbox) if self.in_bbox else None)


def area_of(request: Any) -> Area:
    """The area that a request's token is limited to."""
    return getattr(getattr(request, "auth", None), "area", Area())
