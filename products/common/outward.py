"""Stops a restored copy from sending, so that nobody gets messages from both it and the original.

The mark is a comment on a table that every release has. So a restore can set it in the transaction that loads the
rows, before any migration.
"""

from typing import Any

from django.db import connection
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from products.common.roles import FORECASTERS, role_of

_MARK = "outward traffic is held"
HOLD_SQL = f"COMMENT ON TABLE public.django_migrations IS '{_MARK}';"


def is_held() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT obj_description('django_migrations'::regclass, 'pg_class')")
        return bool(cursor.fetchone()[0] == _MARK)


def release() -> None:
    with connection.cursor() as cursor:
        cursor.execute("COMMENT ON TABLE django_migrations IS NULL")


def page_context(request: HttpRequest) -> dict[str, Any]:
    on_duty = hasattr(request, "user") and role_of(request) in FORECASTERS
    return {"outward_held": SimpleLazyObject(is_held) if on_duty else False}
