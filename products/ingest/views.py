from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from products.common.language import pick
from products.common.roles import FEEDERS, allow
from products.ingest.models import Volume

_RECENT = 50


@allow(FEEDERS)
def upload(request: HttpRequest) -> HttpResponse:
    """The page sends each file to the REST route, and asks for `?table` to follow them."""
    volumes = Volume.objects.listed().defer("scan_data").order_by("-received_at")[:_RECENT]
    context = {"rows": [(volume, pick(volume.reason, volume.reason_zh)) for volume in volumes]}
    return render(request, "ingest/recent.html" if "table" in request.GET else "ingest/upload.html", context)
