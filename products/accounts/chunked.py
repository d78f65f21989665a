"""Request bodies that come in chunks, with no length. Django would take them as empty."""

import tempfile

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from products.accounts.models import Token
from products.common.web.errors import error_response
from products.common.web.middleware import Handler, too_large

_ANONYMOUS_BYTES = 16 * 2**20  # a report with its photo
_CHUNK_BYTES = 2**20


def chunked_bodies(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if "chunked" not in request.headers.get("Transfer-Encoding", "").lower() or request.META.get("CONTENT_LENGTH"):
            return get_response(request)
        key = request.headers.get("Authorization", "").strip().partition(" ")[2].strip()
        known = request.user.is_authenticated or Token.find(key)
        limit = settings.MAX_UPLOAD_BYTES if known else min(_ANONYMOUS_BYTES, settings.MAX_UPLOAD_BYTES)
        with tempfile.SpooledTemporaryFile(_CHUNK_BYTES) as body:
            try:
                while body.tell() <= limit and (chunk := request.META["wsgi.input"].read(_CHUNK_BYTES)):
                    body.write(chunk)
            except OSError:
                return error_response(request, 400, "invalid", _("The upload was interrupted, or could not be stored."))
            if body.tell() > limit:
                return too_large(request, limit)
            request.META["CONTENT_LENGTH"] = str(body.tell())
            body.seek(0)
            request._stream = body  # type: ignore[assignment]
            return get_response(request)

    return middleware
