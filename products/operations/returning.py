"""Brings an admin back to the first-day list after saving a form that the list led to."""

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from products.common.web.middleware import Handler

MARK = "from=start"
_KEY = "first_day_form"


def back_to_the_list(get_response: Handler) -> Handler:
    """The session remembers the form, since a form of several pages drops the mark from its address."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not (request.path.startswith("/admin/") and getattr(request.user, "is_staff", False)):
            return response
        subject = request.path.split("/")[2:4]  # the app and the model
        if request.method == "GET" and MARK in request.META.get("QUERY_STRING", "").split("&"):
            request.session[_KEY] = subject
        elif response.status_code == 302 and "_save" in request.POST and request.session.pop(_KEY, None) == subject:
            response["Location"] = reverse("start")
        return response

    return middleware
