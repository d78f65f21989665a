"""An issued red signal's call list, with who was reached and when."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from products.alerts import access
from products.alerts.models import Alert, Colour, Version
from products.common.roles import FORECASTERS, allow
from products.common.web.errors import error_response
from products.notices.models import Contact


@allow(FORECASTERS)
def calls(request: HttpRequest, pk: int) -> HttpResponse:
    red = Version.objects.published().filter(alert=pk, signal=Colour.RED).values("alert")
    alert = get_object_or_404(Alert.objects.select_related("office", "current"), pk__in=red)
    contacts = list(Contact.objects.filter(Q(office=None) | Q(office=alert.office_id)))
    may_act = access.may_act(request, alert)
    if not access.sees_drafts(request, alert) or (request.method == "POST" and not may_act):
        return error_response(request, 403, "permission_denied", _("This warning is not your office's."))
    if request.method == "POST":
        if contact := next((one for one in contacts if str(one.pk) == request.POST.get("contact")), None):
            note = request.POST.get("note", "").replace("\0", "")[:200]
            reached = request.POST.get("reached") == "yes"
            alert.calls.create(
                contact=contact,
                name=contact.name,
                phone=contact.phone,
                reached=reached,
                note=note,
                time=timezone.now(),
                caller=request.user,
            )  # type: ignore[misc]
        return redirect("calls", pk)
    made = list(alert.calls.select_related("caller").order_by("time"))
    rows = [
        (one, next((call for call in made if call.contact_id == one.pk and call.reached), None)) for one in contacts
    ]
    return render(request, "notices/calls.html", {"alert": alert, "rows": rows, "calls": made, "may_act": may_act})
