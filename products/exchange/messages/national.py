"""The XML of China's national early warning release system (国突).

The layout follows one district office's files, not the specification, and no receiving system has confirmed it.
"""

import re
from datetime import timedelta
from itertools import count

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException

from products.alerts.models import Colour
from products.common.database.locks import hold_for_transaction
from products.exchange.messages import markup
from products.exchange.models import Message
from radar.model.clock import BEIJING

_GRADES: dict[str, str] = {
    Colour.BLUE: "[IV级/一般]",
    Colour.YELLOW: "[III级/较重]",
    Colour.ORANGE: "[II级/严重]",
    Colour.RED: "[I级/特别严重]",
}


class NoSenderCode(APIException):
    status_code = 409
    default_code = "no_sender_code"


def alert(message: Message) -> tuple[bytes, str]:
    """The document and its file name."""
    version, identifier = message.version, _identifier(message)
    first = next(iter(markup.earlier(message)), None)
    kind, office = markup.MESSAGE_TYPES[version.kind], message.office_zh or message.sender
    method = [("methodName", "WEB"), ("message", version.text_zh), ("audienceGrp", ""), ("audenceprt", "")]
    area = [
        ("areaDesc", version.area_zh),
        ("polygon", markup.polygon(version.geometry.coords[0])),
        ("circle", ""),
        ("geocode", ",".join(county["code"].ljust(12, "0") for county in version.counties)),
    ]
    info = [
        ("language", "zh-CN"),
        ("eventType", markup.HAIL_EVENT_CODE),
        ("urgency", "Unknown"),
        ("severity", version.signal.capitalize()),
        ("certainty", "Unknown"),
        ("effective", markup.stamp(message.time, " ")),
        ("onset", markup.stamp(message.time, " ")),
        ("expires", markup.stamp(version.expires, " ")),
        ("senderName", office),
        ("headline", version.headline_zh + _GRADES[version.signal]),
        ("description", version.text_zh),
        ("instruction", version.advice_zh),
        ("web", ""),
        ("area", area),
    ]
    children = [
        ("identifier", identifier),
        ("sender", office),
        ("senderCode", identifier.partition("_")[0]),
        ("sendTime", markup.stamp(message.time, " ")),
        ("status", markup.status(message)),
        ("msgType", kind),
        ("scope", "Public"),
        ("code", [("method", method)]),
        ("secClassification", "None"),
        ("note", markup.note(message).zh),
        ("references", _identifier(first) if first else ""),
        ("info", info),
    ]
    name = f"{identifier}_{markup.HAIL_EVENT_CODE}_{version.signal.upper()}_{kind}.xml"
    return markup.document(("alert", children)), name


@transaction.atomic
def _identifier(message: Message) -> str:
    """The sender's code and the time to the second; or to a later second, where another message has that one."""
    hold_for_transaction("national identifier")
    message.refresh_from_db(fields=["national_identifier"])
    if message.national_identifier is None:
        office = message.version.alert.office
        code = office.sender_code if office else settings.SENDER_CODE
        if office and not code:
            raise NoSenderCode(_("Enter the sender code of %(office)s in the admin pages.") % {"office": office})
        if not re.fullmatch(r"[0-9]{14}", code):
            raise NoSenderCode(_("Set HAILSITE_SENDER_CODE to the office's 14-digit sender code."))
        times = (message.time.astimezone(BEIJING) + timedelta(seconds=seconds) for seconds in count())
        names = (f"{code}_{time:%Y%m%d%H%M%S}" for time in times)
        message.national_identifier = next(n for n in names if not Message.objects.filter(national_identifier=n))
        message.save(update_fields=["national_identifier"])
    return message.national_identifier
