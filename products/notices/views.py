"""An issued red signal's call list, with who was reached and when."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from products.alerts.models import Alert, Colour, Version
from products.common.access import Action, Person, check, may
from products.common.roles import FORECASTERS, allow
from products.notices.models import Contact


@allow(FORECASTERS)
def calls(request: HttpRequest, pk: int) -> HttpResponse:
    red = Version.objects.published().filter(alert=pk, signal=Colour.RED).values("alert")
    alert = get_object_or_404(Alert.objects.select_related("office", "current"), pk__in=red)
    contacts = list(Contact.objects.filter(Q(office=None) | Q(office=alert.office_id)))
    person = Person.of(request)
    check(person, Action.CHANGE if request.method == "POST" else Action.READ_PRIVATE, alert)
    may_act = may(person, Action.CHANGE, alert)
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
