"""A forecaster corrects a storm's motion, or undoes that."""

from datetime import datetime
from functools import partial
from typing import Annotated

import msgspec
from django.db import transaction
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from products.alerts.drafts.triggers import draft_for_motion
from products.common import audit
from products.common.access import Action, Person, check
from products.maps.revisions import renew
from products.maps.views.queries import json_body, route
from products.network.models import Site
from products.storms.models import Storm
from products.storms.motions import correct
from radar.model.history import Motion
from radar.text import InputError


class _Correction(msgspec.Struct):
    time: Annotated[datetime, msgspec.Meta(tz=True)]  # of the storm that the forecaster sees
    motion: tuple[float, float] | None  # east and north in m/s. None goes back to the radar's


@route(method="POST")
@transaction.atomic
def motion(request: HttpRequest, pk: str) -> dict[str, int]:
    storm, given = get_object_or_404(Storm, pk=pk), json_body(request, _Correction)
    check(Person.of(request), Action.CHANGE, storm)
    if not 1970 <= given.time.year < 2200:
        raise InputError("The time must be from 1970 to 2199.", "时间应在 1970 年至 2199 年之间。")
    new = Motion(given.motion[0], given.motion[1], "forecaster") if given.motion else None
    newest = correct(storm.pk, given.time, new, request.user)
    words = f"to {new.speed_m_s:.1f} m/s toward {new.toward_deg:.0f}°" if new else "back to the radar's"
    audit.record(request.user, storm, f"set the motion {words}")
    draft_for_motion(newest)
    # Only after the commit: a radar that is being linked holds its revision, and may wait for the warnings' lock.
    for site in Site.objects.filter(code__in=storm.site_codes).values_list("pk", flat=True):
        transaction.on_commit(partial(renew, site))
    return {"storm": storm.pk}
