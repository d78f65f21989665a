"""The links of the top bar: those pages that the user may open. A forecaster's pages also have the alarm."""

from dataclasses import dataclass

from django.http import HttpRequest
from django.urls import Resolver404, resolve
from django.utils.translation import gettext_lazy as _

from products.common.roles import ADMINS, FORECASTERS, role_of

PAGES = {
    "/": _("Map"),
    "/duty/": _("Duty desk"),
    "/warnings/": _("Warnings"),
    "/report/": _("Report hail"),
    "/reports/": _("Reports"),
    "/cases/": _("Cases"),
    "/verification/": _("Verification"),
    "/upload/": _("Upload"),
    "/status/": _("Status"),
    "/api/v1/docs/": "API",
    "/admin/": _("Admin"),
}


@dataclass(frozen=True)
class Link:
    path: str
    label: str
    current: bool


def links(request: HttpRequest) -> dict[str, object]:
    if not hasattr(request, "user"):
        return {}
    role = role_of(request)
    here = max((path for path in PAGES if request.path.startswith(path) and path != "/"), key=len, default=request.path)
    found = [Link(path, str(label), path == here) for path, label in PAGES.items() if _opens(path, role)]
    return {"links": found, "hears_alarms": role in FORECASTERS}


def _opens(path: str, role: str) -> bool:
    try:
        return role in getattr(resolve(path).func, "roles", ADMINS)
    except Resolver404:
        return False
