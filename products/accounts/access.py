"""Enforces the roles that views declare (see `products.common.roles`), for sessions and tokens alike."""

from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, permissions

from products.accounts.models import Token, User
from products.common.roles import ADMINS, ANONYMOUS, EVERYONE, role_of
from products.common.views import error_response, is_api


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := Token.find(key):
            return token.user, token
        raise exceptions.AuthenticationFailed(_("This token is unknown or revoked."))


class RolePermission(permissions.BasePermission):
    def has_permission(self, request: Any, view: Any) -> bool:
        kind = "read_roles" if request.method in permissions.SAFE_METHODS else "write_roles"
        return role_of(request) in getattr(view, kind, ADMINS)


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        roles = getattr(view, "roles", ADMINS)
        if hasattr(view, "cls") or roles == EVERYONE:  # RolePermission guards the API's views
            return None
        try:
            # Pages change things only for a logged-in person; a token may read them.
            if request.method in permissions.SAFE_METHODS and (found := TokenAuthentication().authenticate(request)):
                request.user, request.auth = found  # type: ignore[attr-defined]
        except exceptions.AuthenticationFailed as error:
            return _unauthenticated(request, str(error.detail))
        role = role_of(request)
        if role in roles:
            return None
        if role != ANONYMOUS:
            return error_response(request, 403, "permission_denied", _("Your role does not allow this."))
        if is_api(request):
            return _unauthenticated(request, _("Log in, or send a token."))
        return redirect_to_login(request.get_full_path())


def _unauthenticated(request: HttpRequest, detail: str) -> HttpResponse:
    response = error_response(request, 401, "not_authenticated", detail)
    response["WWW-Authenticate"] = TokenAuthentication.keyword
    return response
