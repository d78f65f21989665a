"""Errors: a page for people, and the API's one error format for programs."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith(("/api/", "/ogc")) or "Authorization" in request.headers


def error_response(request: HttpRequest, status: int, code: str, detail: str) -> HttpResponse:
    if is_api(request):
        return JsonResponse({"code": code, "detail": detail}, status=status)
    context = {"status": status, "detail": detail}
    if status >= 500:  # without the request, whose user needs the database
        return HttpResponse(render_to_string("common/error.html", context), status=status)
    return render(request, "common/error.html", context, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 404, "not_found", _("There is nothing at this address."))


def server_error(request: HttpRequest) -> HttpResponse:
    return error_response(request, 500, "server_error", _("The server failed. Its log has the cause."))
