"""What every REST view shares: UTC times, fast JSON and one error format."""

import codecs
import logging
from collections.abc import Mapping
from datetime import UTC
from typing import Any

import msgspec
from django.core.exceptions import SuspiciousOperation
from django.db import OperationalError
from django.http import HttpResponseBase
from django.utils import timezone
from django.utils.cache import patch_cache_control
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from rest_framework import exceptions, negotiation, parsers, renderers
from rest_framework.response import Response

from products.common.access import Refused
from products.common.language import localize
from products.common.storage import is_disk_full
from radar.text import InputError

logger = logging.getLogger(__name__)

_DEEPEST_JSON = 32


class UtcMixin:
    """First base of every API view: pages show Beijing time, programs get and give UTC."""

    def dispatch(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with timezone.override(UTC):
            response = super().dispatch(*args, **kwargs)  # type: ignore[misc]
        if "Cache-Control" not in response:  # kept by the client alone, which asks again with the ETag
            patch_cache_control(response, private=True, no_cache=True)
        return response


class Negotiation(negotiation.DefaultContentNegotiation):
    """Answers in the view's first format where `Accept` names none of them, such as application/geo+json."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except exceptions.NotAcceptable:
            return renderers[0], renderers[0].media_type


class JsonParser(parsers.JSONParser):
    """Refuses what no field could store: endless nesting, half a surrogate pair, a number beyond a float."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            data = msgspec.json.decode(stream.read().removeprefix(codecs.BOM_UTF8))
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            raise exceptions.ParseError(_("The body is not JSON in UTF-8: %(cause)s") % {"cause": error}) from None
        level = [data]
        for _depth in range(_DEEPEST_JSON):
            nests = (
                item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)
            )
            if not (level := [child for nest in nests for child in nest]):
                return data
        raise exceptions.ParseError(_("The body is nested too deeply."))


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
    if isinstance(error, Refused):
        return Response({"code": "permission_denied", "detail": str(error)}, status=403)
    if isinstance(error, SuspiciousOperation):  # too many fields or files, or too large a form
        return Response({"code": "invalid", "detail": str(error)}, status=400)
    if is_disk_full(error):
        logger.error("a request was refused because the disk is full")
        return Response({"code": "disk_full", "detail": _("The server's disk is full. Try again later.")}, status=507)
    if isinstance(error, OperationalError):
        logger.error("a request was refused by the database: %s", error)
        return Response(
            {"code": "unavailable", "detail": _("The database cannot be reached. Try again later.")}, status=503
        )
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
