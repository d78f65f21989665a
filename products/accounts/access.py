"""Enforces the roles that views declare (see `products.common.roles`), for sessions and tokens alike.

A token that is limited to an area is refused by every view that does not declare `keeps_to_area`.
"""

import base64
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext_lazy as _
from rest_framework import authentication, exceptions, permissions

from products.accounts.models import Token, User
from products.common.access import Refused
from products.common.roles import ADMINS, ANONYMOUS, EVERYONE, Roles, role_of
from products.common.web.errors import error_response, is_api
from products.network.areas import area_of

_BEYOND_AREA = _("This token is limited to an area, and this route does not accept such tokens.")
# Where programs come. wget, curl and GIS programs send a password only once they are asked for it.
_PROGRAM_PATHS = ("/api/", "/ogc", "/map/tiles/", "/map/picture", "/map/loop", "/metrics")


class TokenAuthentication(authentication.TokenAuthentication):
    """`Token KEY` or `Bearer KEY`; or, to read, Basic with any name and the key as password."""

    def authenticate(self, request: Any) -> tuple[User, Token] | None:
        scheme, _space, value = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
        if scheme.lower() in ("token", "bearer"):
            return self.authenticate_credentials(value.strip())
        # A browser repeats Basic by itself, on forged requests too. An unknown password may be meant for a proxy.
        reading = request.method in permissions.SAFE_METHODS
        if scheme.lower() == "basic" and reading and (token := Token.find(_password(value))):
            return token.user, token
        return None

    def authenticate_header(self, request: Any) -> str:
        # A page's own request has a Referer, and its browser must not open a password box.
        asks = request.path.startswith(_PROGRAM_PATHS) and "Referer" not in request.headers
        reading = request.method in permissions.SAFE_METHODS
        return 'Basic realm="Hailsite", charset="UTF-8"' if asks and reading else self.keyword

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := Token.find(key):
            return token.user, token
        raise exceptions.AuthenticationFailed(_("This token is unknown or revoked."))


def _password(credentials: str) -> str:
    try:
        return base64.b64decode(credentials).decode(errors="replace").partition(":")[2]
    except ValueError:
        return ""


class RolePermission(permissions.BasePermission):
    def has_permission(self, request: Any, view: Any) -> bool:
        reading = request.method in permissions.SAFE_METHODS
        if area_of(request) and not (reading and getattr(view, "keeps_to_area", False)):
            raise exceptions.PermissionDenied(_BEYOND_AREA, "area_limited")
        return role_of(request) in getattr(view, "read_roles" if reading else "write_roles", ADMINS)


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        roles = getattr(view, "roles", ADMINS)
        if hasattr(view, "cls") or roles == EVERYONE:  # RolePermission guards the API's views
            return None
        try:
            return self._refusal(request, roles)
        except OperationalError:  # nobody can be recognised now
            if answer := getattr(view, "without_database", None):
                return answer(request)
            return error_response(
                request, 503, "unavailable", str(_("The database cannot be reached. Try again later."))
            )

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return error_response(request, 403, "permission_denied", str(error)) if isinstance(error, Refused) else None

    def _refusal(self, request: HttpRequest, roles: Roles) -> HttpResponse | None:
        try:
            # Pages change things only for a logged-in person; a token may read them.
            if request.method in permissions.SAFE_METHODS and (found := TokenAuthentication().authenticate(request)):
                request.user, request.auth = found  # type: ignore[attr-defined]
        except exceptions.AuthenticationFailed as error:
            return _unauthenticated(request, str(error.detail))
        if area_of(request):
            return error_response(request, 403, "area_limited", str(_BEYOND_AREA))
        role = role_of(request)
        if role in roles:
            return None
        if role != ANONYMOUS:
            return error_response(request, 403, "permission_denied", str(_("Your role does not allow this.")))
        if is_api(request) or request.path.startswith(_PROGRAM_PATHS):
            return _unauthenticated(request, str(_("Log in, or send a token.")))
        return redirect_to_login(request.get_full_path())


def _unauthenticated(request: HttpRequest, detail: str) -> HttpResponse:
    response = error_response(request, 401, "not_authenticated", detail)
    response["WWW-Authenticate"] = TokenAuthentication().authenticate_header(request)
    return response
