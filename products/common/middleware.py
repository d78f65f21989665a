from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from products.common.views import error_response

Handler = Callable[[HttpRequest], HttpResponse]


def client_address(get_response: Handler) -> Handler:
    """Behind trusted proxies, makes REMOTE_ADDR the client's address, which throttling counts by."""

    def middleware(request: HttpRequest) -> HttpResponse:
        hops = request.headers.get("X-Forwarded-For", "").replace(",", " ").split()
        if 0 < settings.PROXY_COUNT <= len(hops):
            request.META["REMOTE_ADDR"] = hops[-settings.PROXY_COUNT]
        return get_response(request)

    return middleware


def upload_limit(get_response: Handler) -> Handler:
    """Refuses an oversized body before reading any of it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if str(length).isdecimal() and int(length) > settings.MAX_UPLOAD_BYTES:
            detail = _("The upload is larger than the limit of %(limit)d MB.")
            return error_response(request, 413, "too_large", detail % {"limit": settings.MAX_UPLOAD_BYTES >> 20})
        return get_response(request)

    return middleware
