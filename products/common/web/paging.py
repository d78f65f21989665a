"""Cursor paging, newest first, at the same cost on every page."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000
_EPOCH = datetime(1, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)


def page_of(queryset: QuerySet, field: str, limit: int, cursor: str | None) -> tuple[list[Any], str | None]:
    """The rows after `cursor`, and the cursor for the rest if there is any."""
    if cursor:
        time, pk = _parse(cursor)
        queryset = queryset.filter(Q(**{f"{field}__lt": time}) | Q(pk__lt=pk), **{f"{field}__lte": time})
    rows = list(queryset.order_by(f"-{field}", "-pk")[: limit + 1])
    if len(rows) <= limit:
        return rows, None
    last = rows[limit - 1]
    return rows[:limit], f"{(getattr(last, field) - _EPOCH) // _TICK:x}.{last.pk:x}"


def all_pages(queryset: QuerySet, field: str, limit: int) -> Iterator[list[Any]]:
    """None of them is empty."""
    rows, cursor = page_of(queryset, field, limit, None)
    while rows:
        yield rows
        rows, cursor = page_of(queryset, field, limit, cursor) if cursor else ([], None)


class KeysetPagination(BasePagination):
    """Orders by the view's `time_field` (by default `time`) and then id, so that new rows never shift a page."""

    rows_key = "results"
    constants: dict[str, str] = {}

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        field = getattr(view, "time_field", "time")
        rows, cursor = page_of(queryset, field, _limit(request), request.query_params.get("cursor"))
        self.next = cursor and replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        return rows

    def get_paginated_response(self, data: Any) -> Response:
        rows = data[self.rows_key] if isinstance(data, dict) else data
        return Response({**self.constants, "next": self.next, self.rows_key: rows})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        properties = {
            **{key: {"type": "string", "enum": [value]} for key, value in self.constants.items()},
            "next": {"type": "string", "format": "uri", "nullable": True},
            self.rows_key: schema,
        }
        return {"type": "object", "required": list(properties), "properties": properties}

    def get_schema_operation_parameters(self, view: object) -> list[dict[str, Any]]:
        limit = {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT}
        return [
            {"name": "cursor", "in": "query", "description": "As given in `next`.", "schema": {"type": "string"}},
            {"name": "limit", "in": "query", "description": "Rows a page.", "schema": limit},
        ]


class FeaturePagination(KeysetPagination):
    rows_key = "features"
    constants = {"type": "FeatureCollection"}


def _limit(request: Request) -> int:
    word = request.query_params.get("limit", str(DEFAULT_LIMIT))
    if not (word.isdecimal() and len(word) < 9 and 1 <= int(word) <= MAX_LIMIT):
        raise ValidationError({"limit": _("Give a whole number from 1 to %(most)d.") % {"most": MAX_LIMIT}})
    return int(word)


def _parse(cursor: str) -> tuple[datetime, int]:
    try:
        ticks, pk = (int(part[:17], 16) for part in cursor.split("."))
        return _EPOCH + ticks * _TICK, pk
    except (ValueError, OverflowError):
        raise ValidationError({"cursor": _("This is not a cursor that the server gave.")}) from None
