"""Many recipients send through one account for mail or SMS. Each keeps a copy of it in its address."""

from products.notices.models import Recipient
from products.notices.services import NAMED, service_at
from products.notices.services.base import NamedFields
from radar.text import InputError


def account_of(service: NamedFields) -> tuple[str, ...]:
    return service.scheme, *(value for name, value in service.values.items() if name != "to")


def sharing(recipient: Recipient) -> list[Recipient]:
    """The others that send through its account."""
    found = _named()
    own = found.pop(recipient, None)
    return [other for other, service in found.items() if own and account_of(service) == account_of(own)]


def through(account: NamedFields, to: str) -> str:
    """The address that reaches these addressees through an account."""
    return type(account)(account.values | {"to": to}).url


def only_account(for_mail: bool) -> NamedFields:
    """Raises InputError unless the recipients have exactly one account for mail, or else for SMS."""
    accounts = {account_of(one): one for one in _named().values() if bool(one.signature) != for_mail}
    if len(accounts) != 1:
        en, zh = ("mail", "邮件") if for_mail else ("SMS", "短信")
        raise InputError(
            f"this needs exactly one account for {en} under Admin → Recipients, and there are {len(accounts)}",
            f"“管理 → 接收方”中须恰有一个{zh}账号，现有 {len(accounts)} 个",
        )
    return accounts.popitem()[1]


def _named() -> dict[Recipient, NamedFields]:
    recipients = Recipient.objects.filter(url__regex=f"^({'|'.join(NAMED)})://")
    return {one: service for one in recipients if isinstance(service := service_at(one.url), NamedFields)}
