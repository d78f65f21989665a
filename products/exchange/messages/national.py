"""The XML of China's national early warning release system (国突).

It follows the specification's field descriptions and one real message. No receiving system has confirmed it.
"""

import re
from datetime import timedelta
from itertools import count

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException

from products.alerts.models import Colour, Version, VersionKind
from products.common.areas import split_codes
from products.common.database.locks import hold_for_transaction
from products.common.reality import Reality
from products.exchange.messages import markup
from products.exchange.models import Message
from radar.model.clock import BEIJING

_SIGNALS_ZH: dict[str, str] = {
    Colour.BLUE: "冰雹蓝色预警[IV级/一般]",
    Colour.YELLOW: "冰雹黄色预警[III级/较重]",
    Colour.ORANGE: "冰雹橙色预警[II级/严重]",
    Colour.RED: "冰雹红色预警[I级/特别严重]",
}
_NO_SIGNER_ZH = "自动发布"


class NoSenderCode(APIException):
    status_code = 409
    default_code = "no_sender_code"


def alert(message: Message) -> tuple[bytes, str]:
    """The document and its file name."""
    version, identifier = message.version, identifier_of(message)
    first = next(iter(markup.earlier(message)), None)
    kind, office = markup.MESSAGE_TYPES[version.kind], message.office_zh or message.sender
    ended, actual = version.kind == VersionKind.CANCEL, message.reality == Reality.LIVE
    # Nobody is named for what is not actual, so that it reaches no phone even if its status is overlooked.
    groups = version.alert.office.sms_groups if actual and version.alert.office else ""
    sender_code = identifier.partition("_")[0]
    area = [
        ("areaDesc", version.area_zh),
        ("polygon", markup.polygon(version.geometry.coords[0])),
        ("circle", ""),
        ("geocode", _geocode(version, sender_code)),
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
        ("senderName", _signer(version)),
        ("headline", message.reality.mark.zh + office + ("解除" if ended else "发布") + _SIGNALS_ZH[version.signal]),
        ("description", version.text_zh),
        ("instruction", version.advice_zh),
        ("web", ""),
        ("area", area),
    ]
    children = [
        ("identifier", identifier),
        ("sender", office),
        ("senderCode", sender_code),
        ("sendTime", markup.stamp(message.time, " ")),
        ("status", "Actual" if actual else "Test"),
        ("msgType", kind),
        ("scope", "Public"),
        ("code", [_method("WEB", version.text_zh), _method("SMS", version.sms_zh, groups)]),
        ("secClassification", "None"),
        ("note", markup.note(message).zh + (version.text_zh if ended else "")),
        ("references", identifier_of(first) if first else ""),
        ("info", info),
    ]
    name = f"{identifier}_{markup.HAIL_EVENT_CODE}_{version.signal}_{kind}.xml".upper()
    return markup.document(("alert", children)), name


def _method(name: str, words: str, groups: str = "") -> markup.Node:
    """The last tag is misspelt in real messages too."""
    return "method", [("methodName", name), ("message", words), ("audienceGrp", groups), ("audenceprt", "")]


def _signer(version: Version) -> str:
    return (version.author.first_name or version.author.username) if version.author else _NO_SIGNER_ZH


def _geocode(version: Version, sender_code: str) -> str:
    """It may not be empty. Where no county is known, it is the office's area, with which a sender code begins."""
    office = version.alert.office
    choices = (
        [county["code"] for county in version.signalled_counties],
        split_codes(office.admin_code) if office else (),
    )
    for codes in choices:
        if usable := [code.ljust(12, "0") for code in codes if re.fullmatch("[0-9]{2,12}", code)]:
            return ",".join(dict.fromkeys(usable))
    return sender_code[:6].ljust(12, "0")


@transaction.atomic
def identifier_of(message: Message) -> str:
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
