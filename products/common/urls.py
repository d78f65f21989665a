from django.urls import path
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog, set_language

from products.common.roles import public

urlpatterns = [
    path("language/", public(set_language), name="set_language"),
    path("messages.js", public(cache_control(no_cache=True)(JavaScriptCatalog.as_view())), name="javascript-catalog"),
]
