"""What every REST view shares: UTC times, fast JSON and one error format."""

import errno
import logging
from collections.abc import Mapping
from datetime import UTC
from typing import Any

import msgspec
from django.db import OperationalError
from django.http import HttpResponseBase
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from rest_framework import exceptions, renderers
from rest_framework.response import Response

from products.common.language import localize
from radar.text import InputError

logger = logging.getLogger(__name__)


class UtcMixin:
    """First base of every API view: pages show Beijing time, programs get and give UTC."""

    def dispatch(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with timezone.override(UTC):
            return super().dispatch(*args, **kwargs)  # type: ignore[misc]


def _plain(value: object) -> object:
    if isinstance(value, str | Promise):
        return "".join(str(value))  # a true str, whatever the subclass
    if isinstance(value, float):
        return float(value)
    raise TypeError(f"{type(value).__name__} is not JSON")


class JsonRenderer(renderers.BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(self, data: object, accepted_media_type: object = None, renderer_context: object = None) -> bytes:
        return b"" if data is None else msgspec.json.encode(data, enc_hook=_plain)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error is {"code", "detail"}, with "fields" where single fields are at fault."""
    from rest_framework.views import exception_handler  # which reads the settings that name this module

    if isinstance(error, InputError):
        return Response({"code": "invalid", "detail": localize(error.text)}, status=400)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        logger.error("a request was refused because the disk is full")
        return Response({"code": "disk_full", "detail": _("The server's disk is full. Try again later.")}, status=507)
    if isinstance(error, OperationalError):
        logger.error("a request was refused by the database: %s", error)
        return Response({"code": "unavailable", "detail": _("The database is away. Try again later.")}, status=503)
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        fields = error.detail if isinstance(error.detail, dict) else {"non_field_errors": error.detail}
        causes = {name: _sentences(value) for name, value in fields.items()}
        detail = " ".join(f"{name}: {' '.join(value)}" for name, value in causes.items())
        response.data = {"code": "invalid", "detail": detail, "fields": causes}
    else:
        response.data = {"code": response.data["detail"].code, "detail": str(response.data["detail"])}
    return response


def _sentences(detail: object) -> list[str]:
    if isinstance(detail, dict):
        detail = list(detail.values())
    return [line for part in detail for line in _sentences(part)] if isinstance(detail, list) else [str(detail)]


def routes(viewsets: Mapping[str, Any]) -> list[Any]:
    """URL patterns for viewsets under /api/v1/. The one at `cells` is named `api-cells-list` and `api-cells-detail`."""
    from rest_framework.routers import SimpleRouter  # as in handle_exception

    router = SimpleRouter()
    for prefix, viewset in viewsets.items():
        router.register(f"api/v1/{prefix}", viewset, f"api-{prefix}")
    return router.urls
