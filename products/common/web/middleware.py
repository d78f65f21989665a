import ipaddress
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from products.common.web.errors import error_response

Handler = Callable[[HttpRequest], HttpResponse]


def client_address(get_response: Handler) -> Handler:
    """Behind trusted proxies, makes REMOTE_ADDR the client's address, which throttling counts by."""

    def middleware(request: HttpRequest) -> HttpResponse:
        hops = request.headers.get("X-Forwarded-For", "").replace(",", " ").split()
        if 0 < settings.PROXY_COUNT <= len(hops) and (address := _address_in(hops[-settings.PROXY_COUNT])):
            request.META["REMOTE_ADDR"] = address
        return get_response(request)

    return middleware


def _address_in(hop: str) -> str | None:
    """Some proxies add the port, and some write "unknown"."""
    for word in (hop, hop.strip("[]"), hop.rpartition(":")[0].strip("[]")):
        with suppress(ValueError):
            return str(ipaddress.ip_address(word.partition("%")[0]))
    return None


def too_large(request: HttpRequest, limit_bytes: int) -> HttpResponse:
    detail = _("The upload is larger than the limit of %(limit)d MB.")
    return error_response(request, 413, "too_large", detail % {"limit": limit_bytes >> 20})


def upload_limit(get_response: Handler) -> Handler:
    """Refuses an oversized body before reading any of it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if str(length).isdecimal() and int(length) > settings.MAX_UPLOAD_BYTES:
            return too_large(request, settings.MAX_UPLOAD_BYTES)
        return get_response(request)

    return middleware
