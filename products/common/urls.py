from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog, set_language

from products.common.roles import public
from radar.output.style import stylesheet


@public
@cache_control(no_cache=True)
def style(request: HttpRequest) -> HttpResponse:
    return HttpResponse(stylesheet(), "text/css")


urlpatterns = [
    path("style.css", style, name="style"),
    path("language/", public(set_language), name="set_language"),
    path("messages.js", public(cache_control(no_cache=True)(JavaScriptCatalog.as_view())), name="javascript-catalog"),
]
