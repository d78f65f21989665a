"""What is broken, as far as it matters to one office's duty."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from products.common.access import Person
from products.common.language import localize
from products.common.templatetags.hailsite import beijing
from products.duty.sight import Sight
from products.exchange.models import Webhook
from products.notices.models import Recipient
from products.operations.models import Fault

# By the first word of a `Fault`'s subject. Quiet and doubted radars are asked directly, so they need no scheduler.
_OF_A_RADAR = {
    "clock": gettext_lazy("The clock of radar %(radar)s is 8 hours behind, so its data raises no warning."),
    "drafting": gettext_lazy("No drafts can be made from radar %(radar)s. Watch its storms on the map."),
}
_OF_THE_SERVER = {
    "worker": gettext_lazy("Radar files are waiting, and are not being processed."),
    "source": gettext_lazy("A data source fails, or sends nothing."),
    "folder": gettext_lazy("A watched folder cannot be read."),
    "receivers": gettext_lazy("Messages to many recipients do not arrive."),
    "disk": gettext_lazy("The disk is nearly full."),
    "backup": gettext_lazy("The backup has failed, or is overdue. Tell the administrator."),
}


class DeskFault(NamedTuple):
    words: str
    blinds: bool = False  # hail could come and raise no draft


def faults_for(person: Person, sight: Sight) -> list[DeskFault]:
    return list(dict.fromkeys((*_radars(sight), *_standing(person, sight))))


def _radars(sight: Sight) -> Iterator[DeskFault]:
    for one in sight.radars:
        values = {"radar": one.site, "time": beijing(one.newest, "%m-%d %H:%M")}
        if not one.newest:
            yield DeskFault(_("Radar %(radar)s has sent no data yet.") % values, True)
        elif not one.current:
            yield DeskFault(_("Radar %(radar)s has had no new data since %(time)s.") % values, True)
        elif doubt := sight.doubts.get(one.site.pk):
            values["cause"] = localize(doubt)
            yield DeskFault(_("The data of radar %(radar)s cannot be trusted: %(cause)s") % values, True)


def _standing(person: Person, sight: Sight) -> Iterator[DeskFault]:
    own = {one.site.code: one.site for one in sight.radars}
    for subject in Fault.objects.filter(ended_at=None).order_by("subject").values_list("subject", flat=True):
        kind, _colon, code = subject.partition(":")
        if kind in _OF_A_RADAR and code in own:
            yield DeskFault(_OF_A_RADAR[kind] % {"radar": own[code]}, True)
        elif kind in _OF_THE_SERVER:
            yield DeskFault(str(_OF_THE_SERVER[kind]), kind == "worker")
        elif kind in ("recipient", "webhook") and (name := _receiver(kind, code, person)):
            yield DeskFault(_("Messages to “%(name)s” do not arrive. Tell them another way.") % {"name": name})


def _receiver(kind: str, pk: str, person: Person) -> str | None:
    """Its name, unless it is another office's. Webhooks, and recipients of no office, carry every office's warnings."""
    if kind == "webhook":
        return Webhook.objects.filter(pk=pk).values_list("name", flat=True).first()
    own = Q(office=None) | Q(office__in=person.office.with_those_below) if person.office else Q()
    return Recipient.objects.filter(own, pk=pk).values_list("name", flat=True).first()
