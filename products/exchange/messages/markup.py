"""What CAP, Atom and the national format have in common."""

import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from xml.etree import ElementTree

from products.alerts.models import VersionKind
from products.common.reality import Reality
from products.exchange.models import Message
from radar.model.clock import BEIJING
from radar.text import Text

HAIL_EVENT_CODE = "11B15"
MESSAGE_TYPES: dict[str, str] = {VersionKind.ISSUE: "Alert", VersionKind.UPDATE: "Update", VersionKind.CANCEL: "Cancel"}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

# A tag, then its text or its children, then perhaps its attributes. An element whose content is None is left out.
Node = tuple[Any, ...]


def document(root: Node) -> bytes:
    element = _element(*root)
    ElementTree.indent(element)
    return ElementTree.tostring(element, "UTF-8", xml_declaration=True) + b"\n"


def _element(tag: str, content: str | Iterable[Node], attributes: dict[str, str] | None = None) -> ElementTree.Element:
    element = ElementTree.Element(tag, attributes or {})
    if isinstance(content, str):
        element.text = _NOT_XML.sub(" ", content)
    else:
        element.extend(_element(*node) for node in content if node[1] is not None)
    return element


def stamp(time: datetime, separator: str = "T") -> str:
    return time.astimezone(BEIJING).isoformat(separator, "seconds")


def status(message: Message) -> str:
    return "Actual" if message.reality == Reality.LIVE else "Exercise"


def note(message: Message) -> Text:
    """The formats have no status for old data, so the note tells it from an exercise."""
    if message.reality == Reality.ARCHIVE:
        return Text("From old data, not a live warning.", "历史资料，非实时预警。")
    return (
        Text("", "")
        if message.reality == Reality.LIVE
        else Text("An exercise, not a real warning.", "演练，并非真实预警。")
    )


def polygon(corners: Iterable[tuple[float, ...]]) -> str:
    return " ".join(f"{latitude:.5f},{longitude:.5f}" for longitude, latitude in corners)


def earlier(message: Message) -> list[Message]:
    """The messages of the same warning before this one, oldest first."""
    before = Message.objects.filter(version__in=message.version.references())
    return list(before.select_related("version").order_by("version__number"))
