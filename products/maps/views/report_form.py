"""The public report form, whose small map must show the map's approval number."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from products.common.roles import public
from products.maps.models import MapSettings
from products.reports.views import render_form


@public
@require_safe
@never_cache  # it carries the server's clock
def report_form(request: HttpRequest) -> HttpResponse:
    return render_form(request, map_credit=MapSettings.current().approval_number)
