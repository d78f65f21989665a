"""The five roles, and how a view says which of them it lets in. A view that does not say is for admins alone.

A plain view is wrapped in `allow(...)` or `public`. An API view sets `read_roles` and `write_roles`.
"""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any

from django.db import models
from django.http import HttpResponseBase
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    ADMIN = "admin", _("administrator")
    FORECASTER = "forecaster", _("forecaster")
    OBSERVER = "observer", _("observer")
    FEEDER = "feeder", _("data feeder")
    EXPORTER = "exporter", _("data exporter")


ANONYMOUS = "anonymous"
Roles = Collection[str]
ADMINS: Roles = frozenset({Role.ADMIN})
FORECASTERS: Roles = frozenset({*ADMINS, Role.FORECASTER})
FEEDERS: Roles = frozenset({*FORECASTERS, Role.FEEDER})
READERS: Roles = frozenset({*FORECASTERS, Role.OBSERVER, Role.EXPORTER})
USERS: Roles = frozenset(Role.values)
EVERYONE: Roles = frozenset({*USERS, ANONYMOUS})

View = Callable[..., HttpResponseBase]


def allow(roles: Roles) -> Callable[[View], View]:
    def mark(view: View) -> View:
        @wraps(view)
        def marked(*args: Any, **kwargs: Any) -> HttpResponseBase:
            return view(*args, **kwargs)

        marked.roles = roles  # type: ignore[attr-defined]
        return marked

    return mark


public = allow(EVERYONE)


def role_of(request: Any) -> str:
    """The role of a request's token, or else of its user."""
    holder = getattr(request, "auth", None) or request.user
    return getattr(holder, "role", ANONYMOUS)
