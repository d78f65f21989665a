"""Any other address that Apprise knows."""

import logging
import os
import smtplib
import socket
import ssl
import sys
import threading
from functools import cache
from typing import Any

import requests

from products.notices.delivery import wire as wiring
from products.notices.delivery.joining import LONGEST_SMS
from products.notices.delivery.wire import Answer, Outcome, Wire
from products.notices.services import mail
from products.notices.services.base import Message, Service, with_query
from products.notices.services.gateways import Gateway
from products.notices.services.robots import DingTalk, Feishu, WeCom
from products.sources.failures import known_cause

_BEFORE_SENDING = (ConnectionRefusedError, socket.gaierror, ssl.SSLCertVerificationError, requests.ConnectTimeout)
_caught = threading.local()


def through_apprise(url: str) -> Service | None:
    if (plugin := _plugin(url)) is None:
        return None
    match type(plugin).__name__:
        case "NotifyJSON" | "NotifyForm" as name:
            return Gateway(url, plugin, as_json=name == "NotifyJSON")
        # Apprise reads none of these three's codes, and it encodes DingTalk's signature twice.
        case "NotifyWeComBot":
            return WeCom(plugin.api_url)
        case "NotifyDingTalk":
            own = plugin.notify_url.format(token=plugin.token)
            return DingTalk(with_query(own, {"secret": plugin.secret or ""}), plugin.targets)
        case "NotifyFeishu":
            return Feishu(plugin.notify_url.format(token=plugin.token))
        case "NotifyLark":
            return Feishu(plugin.webhook_url)
    return Plugin(url, plugin)


class Plugin(Service):
    takes_all_at_once = True

    def __init__(self, url: str, plugin: Any) -> None:
        self._url, self._is_mail = url, type(plugin).__name__ == "NotifyEmail"
        self.name, self.most_characters = str(plugin.service_name), plugin.body_maxlen
        targets = getattr(plugin, "targets", None)
        self._targets: dict[str, Any] = {}
        if self._is_mail:
            copied = [(False, address) for address in sorted(plugin.cc | plugin.bcc)]
            self._targets = {target[1]: target for target in (*plugin.targets, *copied)}
        elif isinstance(targets, list) and len(targets) > 1 and self.most_characters <= LONGEST_SMS:
            self._targets = {f"#{number}": target for number, target in enumerate(targets, 1)}
        self.addressees = list(self._targets) or [""]

    def send(self, wire: Wire, addressee: str, message: Message) -> Answer:
        from apprise import NotifyFormat

        _prepare()
        plugin = _plugin(self._url)
        plugin.notify_format = NotifyFormat.TEXT
        plugin.socket_connect_timeout, plugin.socket_read_timeout = 0.75 * wiring.DEADLINE_S, wiring.DEADLINE_S
        if addressee:
            plugin.targets = [self._targets[addressee]]
            if self._is_mail:
                plugin.cc, plugin.bcc = set(), set()
        if self._is_mail and plugin.port == 465 and plugin.secure_mode == "starttls":  # no server has that there
            plugin.secure_mode = "ssl"
        _caught.error = None
        wire.speak()
        title = mail.subject(message) if self._is_mail else ""
        if plugin.notify(body=message.text, title=title, body_format=NotifyFormat.TEXT):
            return Answer(Outcome.DELIVERED)
        return _failure(_caught.error)


def _plugin(url: str) -> Any:
    from apprise import Apprise, AppriseAsset

    asset = AppriseAsset(app_id="Hailsite", app_desc="Hailsite", async_mode=False, http_redirects=False)
    return Apprise.instantiate(url, asset=asset)


def _failure(error: BaseException | None) -> Answer:
    known = known_cause(error) if error else None
    words = known.en if known else "the service did not confirm it; check the address"
    cause = error
    while cause:
        if answer := mail.refusal(cause):
            return answer
        if isinstance(cause, _BEFORE_SENDING):
            return Answer(Outcome.NOT_TAKEN, words)
        if isinstance(cause, smtplib.SMTPServerDisconnected):
            break
        cause = cause.__cause__ or cause.__context__
    return Answer(Outcome.LOST, words)


class _Catcher(logging.Handler):
    """Apprise gives no reason for a failure, but it logs a line while it handles the error."""

    def emit(self, record: logging.LogRecord) -> None:
        _caught.error = sys.exception() or getattr(_caught, "error", None)


@cache
def _prepare() -> None:
    logger = logging.getLogger("apprise")  # the settings keep its lines, which hold secrets, out of every log
    logger.setLevel(logging.DEBUG)
    logger.addHandler(_Catcher())
    # Apprise has no setting for proxies. This is the process for deliveries, where nothing else may use one either.
    os.environ["no_proxy"] = "*"
