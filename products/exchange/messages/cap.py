"""OASIS Common Alerting Protocol 1.2, and the Atom feed that lists the messages."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from django.urls import reverse

from products.alerts.models import Colour, VersionKind
from products.exchange.messages import markup
from products.exchange.messages.markup import Node, stamp
from products.exchange.models import Message

MEDIA_TYPE = "application/cap+xml"
ATOM_MEDIA_TYPE = "application/atom+xml"
_SEVERITIES: dict[str, str] = {
    Colour.BLUE: "Minor",
    Colour.YELLOW: "Moderate",
    Colour.ORANGE: "Severe",
    Colour.RED: "Extreme",
}


def alert(message: Message) -> bytes:
    version, note = message.version, markup.note(message)
    references = (f"{old.sender},{old.version.identifier},{stamp(old.time)}" for old in markup.earlier(message))
    children = [
        ("identifier", str(version.identifier)),
        ("sender", message.sender),
        ("sent", stamp(message.time)),
        ("status", markup.status(message)),
        ("msgType", markup.MESSAGE_TYPES[version.kind]),
        ("scope", "Public"),
        ("note", note.zh + note.en or None),
        ("references", " ".join(references) or None),
        _info(message, "zh-CN", "冰雹", "_zh"),
        _info(message, "en-US", "Hail", ""),
    ]
    return markup.document(("alert", children, {"xmlns": "urn:oasis:names:tc:emergency:cap:1.2"}))


def _info(message: Message, language: str, event: str, suffix: str) -> Node:
    version = message.version
    ended = version.kind == VersionKind.CANCEL
    parameters = {"signal": version.signal, "level": version.level, "size_mm": version.size_mm}
    area = [
        ("areaDesc", getattr(version, f"area{suffix}")),
        *(("polygon", markup.polygon(rings[0])) for rings in version.true_parts.coords),
        *(_pair("geocode", "admin_code", county["code"]) for county in version.counties),
    ]
    return "info", [
        ("language", language),
        ("category", "Met"),
        ("event", event),
        ("responseType", "AllClear" if ended else "Shelter"),
        ("urgency", "Past" if ended else "Immediate"),
        ("severity", _SEVERITIES[version.signal]),
        ("certainty", "Unlikely" if ended else "Likely"),
        _pair("eventCode", "eventType", markup.HAIL_EVENT_CODE),
        ("effective", stamp(message.time)),
        # Readers drop what has expired, so a cancellation lasts as long as the message that it cancels.
        (
            "expires",
            stamp(max(version.expires, version.previous.expires) if ended and version.previous else version.expires),
        ),
        ("senderName", getattr(message, f"office{suffix}") or None),
        ("headline", getattr(version, f"headline{suffix}")),
        ("description", getattr(version, f"text{suffix}")),
        ("instruction", getattr(version, f"advice{suffix}") or None),
        *(_pair("parameter", name, value) for name, value in parameters.items() if value is not None),
        ("area", area),
    ]


def _pair(tag: str, name: str, value: object) -> Node:
    return tag, [("valueName", name), ("value", str(value))]


def atom(messages: Sequence[Message], url: str, next_url: str | None, absolute: Callable[[str], str]) -> bytes:
    """`messages` are newest first."""
    children = [
        ("id", absolute(reverse("api-messages-atom"))),
        ("title", "冰雹预警 Hail warnings"),
        (
            "updated",
            stamp(
                messages[0].version.created_at
                if messages
                else datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
            ),
        ),
        ("link", "", {"rel": "self", "type": ATOM_MEDIA_TYPE, "href": url}),
        ("link", "" if next_url else None, {"rel": "next", "type": ATOM_MEDIA_TYPE, "href": next_url}),
        *(_entry(message, absolute(reverse("api-messages-cap", args=[message.pk]))) for message in messages),
    ]
    return markup.document(("feed", children, {"xmlns": "http://www.w3.org/2005/Atom", "xml:lang": "zh-CN"}))


def _entry(message: Message, url: str) -> Node:
    version = message.version
    return "entry", [
        ("id", version.identifier.urn),
        ("title", version.headline_zh),
        ("updated", stamp(message.time)),
        ("author", [("name", message.office_zh or message.sender)]),
        ("category", "", {"scheme": "urn:oasis:names:tc:emergency:cap:1.2#status", "term": markup.status(message)}),
        ("summary", version.text_zh),
        ("link", "", {"rel": "alternate", "type": MEDIA_TYPE, "href": url}),
    ]
