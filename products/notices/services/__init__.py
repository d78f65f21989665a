"""The kinds of service that a recipient can be reached through, and which of them an address names."""

from functools import lru_cache
from urllib.parse import urlsplit

from products.notices.services.base import NamedFields, Service
from products.notices.services.mail import Mail
from products.notices.services.others import through_apprise
from products.notices.services.robots import robot_at
from products.notices.services.sms import Aliyun, ChinaMobile, Tencent
from radar.text import InputError

LONGEST_ADDRESS = 2000
NAMED: dict[str, type[NamedFields]] = {kind.scheme: kind for kind in (Mail, ChinaMobile, Aliyun, Tencent)}


@lru_cache(8192)
def service_at(url: str) -> Service:
    """Raises InputError, which holds no part of the address, for one that cannot be used."""
    url, service = url.strip(), None
    if len(url) > LONGEST_ADDRESS:
        raise InputError(
            "the address is too long; divide its addressees among several recipients",
            "地址过长，请把收件人或号码分给多个接收方",
        )
    try:
        if url.isprintable():
            kind = NAMED.get(urlsplit(url).scheme)
            service = kind.at(url) if kind else robot_at(url) or through_apprise(url)
    except InputError:
        raise
    except Exception:  # Apprise's plugins raise errors of many kinds, whose words may hold the address
        service = None
    if service is None:
        raise InputError(
            "this is neither a robot's webhook address nor an Apprise URL",
            "这既不是群机器人的 Webhook 地址，也不是 Apprise 地址",
        )
    return service
