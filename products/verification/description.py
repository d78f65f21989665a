"""The OpenAPI description of a result, from its dataclasses."""

from dataclasses import is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from rest_framework import serializers

_SIMPLE: dict[Any, Any] = {
    bool: serializers.BooleanField,
    int: serializers.IntegerField,
    float: serializers.FloatField,
    datetime: serializers.DateTimeField,
}


@cache
def serializer_of(record: type) -> type[serializers.Serializer]:
    declared = {name: _field(hint) for name, hint in get_type_hints(record).items()}
    return type(f"Verification{record.__name__}Serializer", (serializers.Serializer,), declared)


def _field(hint: Any, **options: Any) -> Any:
    if isinstance(hint, UnionType):
        (inner,) = set(get_args(hint)) - {NoneType}
        return _field(inner, allow_null=True)
    if get_origin(hint) in (list, tuple):
        return serializers.ListField(child=_field(get_args(hint)[0]), **options)
    if isinstance(hint, type) and is_dataclass(hint):
        return serializer_of(hint)(**options)
    return _SIMPLE[hint](**options) if hint in _SIMPLE else serializers.CharField(allow_blank=True, **options)
