"""Who may see or do what with which rows. `restrict` is the one rule, and `may` and `check` ask it about one row.

Roles open routes (see `products.common.roles`). This limits a forecaster of an office to that office's rows.
A model that belongs to offices says how in its `ownership`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.utils.functional import Promise

from products.common.roles import FORECASTERS, Role, role_of

REACH_KM = 150  # a radar's useful range for hail

Rows = TypeVar("Rows", bound=QuerySet)


class Action(Enum):
    READ = auto()  # what every reader gets
    READ_PRIVATE = auto()  # what is for forecasters alone: drafts, photos, contact details and logs
    CHANGE = auto()


@dataclass(frozen=True)
class Person:
    role: str
    user: Any

    @classmethod
    def of(cls, request: Any) -> "Person":
        return cls(role_of(request), request.user)

    @property
    def office(self) -> Any:
        """The office that limits them. Only a forecaster is limited by one."""
        return self.user.office if self.role == Role.FORECASTER else None

    @property
    def unlimited(self) -> bool:
        return self.role in FORECASTERS and self.office is None


@dataclass(frozen=True)
class Ownership:
    own: Callable[[Person, Action], Q]  # the rows that are open to a forecaster of an office
    refusal: str | Promise  # may hold %(row)s and %(km)d
    public: Q | None = None  # the rows that every reader gets, where that is not all of them


class Refused(Exception):
    """Is answered with 403 and its message, on a page and in the API."""


def restrict(rows: Rows, person: Person, action: Action = Action.READ) -> Rows:
    ownership: Ownership = rows.model.ownership
    if person.unlimited or (action is Action.READ and ownership.public is None):
        return rows
    allowed = ownership.own(person, action) if person.office else Q(pk__in=[])
    return rows.filter(allowed | ownership.public if action is Action.READ and ownership.public else allowed)


def allowed_ids(model: type[Model], ids: Iterable[int], person: Person, action: Action) -> set[int]:
    """In one query, for a whole list."""
    if person.unlimited:
        return set(ids)
    return set(restrict(model._default_manager.filter(pk__in=ids), person, action).values_list("pk", flat=True))


def may(person: Person, action: Action, row: Model) -> bool:
    """It goes by the row as it is stored."""
    return bool(allowed_ids(type(row), [row.pk], person, action))


def check(person: Person, action: Action, row: Any) -> None:
    if not may(person, action, row):
        raise Refused(row.ownership.refusal % {"row": row, "km": REACH_KM})
