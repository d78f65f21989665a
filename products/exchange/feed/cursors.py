"""A cursor names the last change that a client passed by its number and its time.

So it is honoured only while that very change is in the log: not after pruning, nor on another server, nor after a
restore from an older backup has given the number to something else.
"""

import hashlib
import re

from django.contrib.gis.db.models.functions import AsWKB
from django.db.models import CharField, Func
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ValidationError

from products.exchange.models import Change
from products.network.areas import Area

_FORM = re.compile(r"([0-9]{1,18})\.([0-9a-f]{12})\.([0-9a-f]{8})")


class CursorGone(APIException):
    status_code = 410

    def __init__(self, cause: str) -> None:
        advice = _("Take a new cursor with start=now, copy the lists again, and follow the feed from that cursor.")
        super().__init__(f"{cause} {advice}", "cursor_gone")


class Cursors:
    def __init__(self, limit: Area) -> None:
        outline = Func(AsWKB("geometry"), function="md5", output_field=CharField())
        outlines = sorted(limit.boundaries().values_list(outline, flat=True))
        self.area_mark = _digest((outlines, limit.codes, limit.box and limit.box.extent))[:8]

    def give(self, sequence: int) -> str:
        return f"{sequence}.{_mark(sequence)}.{self.area_mark}"

    def take(self, cursor: str) -> int:
        if not (match := _FORM.fullmatch(cursor)):
            raise ValidationError({"cursor": _("This is not a cursor that the server gave.")})
        if match[2] != _mark(int(match[1])):
            raise CursorGone(_("This cursor is too old, or from another server, or from before a restore."))
        if match[3] != self.area_mark:
            raise CursorGone(_("The token's area is not the one that this cursor was given for."))
        return int(match[1])


def start() -> int:
    """The place before the oldest change that is still to be had."""
    oldest = Change.objects.order_by("sequence").values_list("sequence", flat=True).first() or 1
    return 0 if oldest == 1 else oldest


def _mark(sequence: int) -> str | None:
    if sequence == 0:
        return "0" * 12 if start() == 0 else None
    time = Change.objects.filter(sequence=sequence).values_list("time", flat=True).first()
    return _digest(time.isoformat())[:12] if time else None


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()
