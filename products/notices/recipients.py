"""Giving recipients their addresses."""

from collections.abc import Iterable, Iterator
from typing import Any

from products.accounts.links import link_url
from products.notices.accounts import through
from products.notices.events import Event
from products.notices.models import Notice, Recipient
from products.notices.services import service_at
from products.notices.services.base import NamedFields
from products.notices.services.sms import TemplateSms
from products.notices.short import USES
from radar.text import Text

_TEMPLATES: dict[str, tuple[str, ...]] = {
    Event.WARNING: ("warning", "lifting"),
    Event.THREAT: ("threat", "passed", "unsure"),
    Event.QUESTION: ("question",),
}
_LONG_QUESTION = {"template": "question", "link": "99999." + "0" * 24}


def unsendable(url: str, events: Iterable[str], exercises: bool = False) -> Iterator[Text]:
    """Why short messages of these events could not be sent to an address."""
    service = service_at(url)
    for name in (*(name for event in events for name in _TEMPLATES.get(event, ())), *["exercise"] * exercises):
        if isinstance(service, TemplateSms) and not service.values[name]:
            yield Text(f"the template for {USES[name].en} is missing", f"缺少“{USES[name].zh}”的模板")
        elif (
            name == "question"
            and service.signature
            and service.why_not(Notice(short=_LONG_QUESTION, link=f"{link_url()}/q/"))
        ):
            yield Text(
                "a question's link does not fit into this short message; it needs a shorter address for links or "
                "signature, and variables of 30 characters",
                "短信容纳不下降雹询问的链接：需要更短的链接地址或签名，且变量长度上限不小于 30",
            )


def set_address(recipient: Recipient, url: str) -> None:
    """Raises InputError for an address that cannot be used."""
    service = service_at(url)
    recipient.url, recipient.service = url.strip(), service.name[:50]
    recipient.most_characters = service.most_characters


def share_account(source: Recipient, others: Iterable[Recipient]) -> None:
    """Gives the others its account. They keep their own addressees."""
    account = service_at(source.url)
    assert isinstance(account, NamedFields)
    for other in others:
        set_address(other, through(account, ",".join(service_at(other.url).addressees)))
        other.save(update_fields=["url", "service", "most_characters"])


def recipient_at(url: str, events: list[str], **fields: Any) -> Recipient:
    """An address has one recipient, so that its rate limit holds. A known one gains these events."""
    recipient = Recipient.objects.filter(url=url.strip()).first() or Recipient(events=[], **fields)
    set_address(recipient, url)
    recipient.name = recipient.name or recipient.service
    recipient.events = list(dict.fromkeys([*recipient.events, *events]))
    recipient.save()
    return recipient
