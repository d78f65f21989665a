"""Giving recipients their addresses."""

from typing import Any

from products.notices.delivery.services import service_at
from products.notices.models import Recipient


def set_address(recipient: Recipient, url: str) -> None:
    """Raises InputError for an address that cannot be used."""
    service = service_at(url)
    recipient.url, recipient.service = url.strip(), str(service.service_name)[:50]
    recipient.most_characters = service.body_maxlen


def recipient_at(url: str, events: list[str], **fields: Any) -> Recipient:
    """An address has one recipient, so that its rate limit holds. A known one gains these events."""
    recipient = Recipient.objects.filter(url=url.strip()).first() or Recipient(events=[], **fields)
    set_address(recipient, url)
    recipient.name = recipient.name or recipient.service
    recipient.events = list(dict.fromkeys([*recipient.events, *events]))
    recipient.save()
    return recipient
