"""OASIS Common Alerting Protocol 1.2, and the Atom feed that lists the messages."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import shapely
from django.urls import reverse

from products.alerts.decisions.shapes import parts_of
from products.alerts.models import Colour, Policy, Version, VersionKind, WarningLevel
from products.alerts.text.wording import signal_name
from products.common.database.geometry import to_shapely
from products.exchange.messages import markup
from products.exchange.messages.markup import Node, stamp
from products.exchange.models import Message
from products.network.models import Boundary

MEDIA_TYPE = "application/cap+xml"
ATOM_MEDIA_TYPE = "application/atom+xml"
_LANGUAGES = (("zh-CN", "冰雹", "_zh"), ("en-US", "Hail", ""))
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
        *(_info(message, share, *language) for share in _shares(version) for language in _LANGUAGES),
    ]
    return markup.document(("alert", children, {"xmlns": "urn:oasis:names:tc:emergency:cap:1.2"}))


class _Share(NamedTuple):
    """The counties of a warning that have one colour."""

    signal: str
    level: str
    counties: list[dict[str, Any]]
    rings: list[Any]


def _shares(version: Version) -> list[_Share]:
    """A red signal's counties that expect only hail get blocks of their own, so that no reader shows them red."""
    whole = _Share(version.signal, version.level, version.counties, [rings[0] for rings in version.true_parts.coords])
    if not (lower := version.lower_counties):
        return [whole]
    boundaries = Boundary.objects.filter(level=Boundary.Level.COUNTY, code__in=[one["code"] for one in lower])
    area, theirs = to_shapely(version.true_parts), shapely.union_all([to_shapely(one.geometry) for one in boundaries])

    def rings(shape: shapely.Geometry) -> list[Any]:
        return [list(part.exterior.coords) for part in parts_of(shape).geoms] if shape.area else []

    return [
        whole._replace(counties=version.signalled_counties, rings=rings(area - theirs)),
        _Share(Policy.load().hail_signal, WarningLevel.HAIL, lower, rings(area & theirs)),
    ]


def _info(message: Message, share: _Share, language: str, event: str, suffix: str) -> Node:
    version = message.version
    ended = version.kind == VersionKind.CANCEL
    words = {name: getattr(version, name + suffix) for name in ("area", "headline", "text", "advice")}
    parameters = {"signal": share.signal, "level": share.level, "size_mm": version.size_mm}
    if version.lower_counties:
        names = [one["name"] if suffix else one["name_en"] or one["name"] for one in share.counties]
        words["area"] = ("、" if suffix else ", ").join(names)
    if share.level != version.level:
        signal = signal_name(share.signal)
        words["headline"] = getattr(version.alert.reality.marked(signal), "zh" if suffix else "en")
        words["advice"], parameters["size_mm"] = "", None  # those are for severe hail
    area = [
        ("areaDesc", words["area"]),
        *(("polygon", markup.polygon(ring)) for ring in share.rings),
        *(_pair("geocode", "admin_code", county["code"]) for county in share.counties),
    ]
    return "info", [
        ("language", language),
        ("category", "Met"),
        ("event", event),
        ("responseType", "AllClear" if ended else "Shelter"),
        ("urgency", "Past" if ended else "Immediate"),
        ("severity", _SEVERITIES[share.signal]),
        ("certainty", "Unlikely" if ended else "Likely"),
        _pair("eventCode", "eventType", markup.HAIL_EVENT_CODE),
        ("effective", stamp(message.time)),
        # Readers drop what has expired, so a cancellation lasts as long as the message that it cancels.
        (
            "expires",
            stamp(max(version.expires, version.previous.expires) if ended and version.previous else version.expires),
        ),
        ("senderName", getattr(message, f"office{suffix}") or None),
        ("headline", words["headline"]),
        ("description", words["text"]),
        ("instruction", words["advice"] or None),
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
