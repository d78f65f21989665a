from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from products.common.access import Person
from products.common.language import pick
from products.common.roles import FEEDERS, allow
from products.ingest.models import Volume
from products.network.imports import KINDS
from radar.model.datums import DATUMS

_RECENT = 50


@allow(FEEDERS)
def upload(request: HttpRequest) -> HttpResponse:
    """The page sends each file to the REST route, and asks for `?table` to follow them."""
    volumes = Volume.objects.listed().defer("scan_data").order_by("-received_at")[:_RECENT]
    context = {
        "rows": [(volume, pick(volume.reason, volume.reason_zh)) for volume in volumes],
        "kinds": {name: kind for name, kind in KINDS.items() if kind.is_open_to(Person.of(request))},
        "datums": DATUMS,
    }
    return render(request, "ingest/recent.html" if "table" in request.GET else "ingest/upload.html", context)
