"""One attempt's connection, and what became of it. Nothing that leaves this module holds any part of an address.

`requests` limits only each read and obeys proxy settings, so requests are made with `http.client`.
"""

import contextlib
import http.client
import json
import os
import re
import socket
import ssl
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Any
from urllib.parse import quote, urlsplit, urlunsplit

import certifi

from products.sources.failures import known_cause

DEADLINE_S = 20.0
_MOST_READ_BYTES = 65536
_PASSING_TROUBLE = (408, 425, 429)
_GATEWAY_TIMEOUT = 504
_WEB_PAGE = re.compile(rb"<(!doctype html|html|head|script|meta|form)[\s>]", re.IGNORECASE)
_loading_authorities = threading.Lock()


class Outcome(Enum):
    DELIVERED = auto()  # the service itself has said so
    NOT_TAKEN = auto()  # it has surely not arrived, and may be taken later
    REFUSED = auto()  # the service works, and does not want it
    LOST = auto()  # it may have arrived


@dataclass(frozen=True)
class Answer:
    outcome: Outcome
    error: str = ""
    status: int | None = None  # of HTTP, where the service speaks it


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def is_web_page(self) -> bool:
        return not self.fields() and bool(_WEB_PAGE.search(self.body[:2000]))

    def fields(self) -> dict[str, Any]:
        """Empty unless the body is a JSON object."""
        try:
            found = json.loads(self.body.decode("utf-8-sig", "replace"))
        except (ValueError, RecursionError):
            return {}
        return found if isinstance(found, dict) else {}

    def answer(self, outcome: Outcome, error: str = "") -> Answer:
        return Answer(outcome, error, self.status)

    def failure(self) -> Answer:
        """Of a reply that lacks the service's own word. A redirect is a refusal, as it is never followed."""
        if self.ok:
            what = "a web page, such as a portal's login" if self.is_web_page else "not the service's word for success"
            return self.answer(Outcome.LOST, f"the answer is {what}")
        if self.status == _GATEWAY_TIMEOUT:
            return self.answer(Outcome.LOST, f"a gateway lost the answer, HTTP {self.status}")
        passing = self.status >= 500 or self.status in _PASSING_TROUBLE
        return self.answer(Outcome.NOT_TAKEN if passing else Outcome.REFUSED, f"not taken, HTTP {self.status}")


class Wire:
    """A sender uses it in a thread of its own, and the dispatcher cuts it at the deadline."""

    def __init__(self) -> None:
        self.socket: socket.socket | None = None
        self._spoken = self._cut = False
        self._lock = threading.Lock()

    def run(self, send: Callable[["Wire"], Answer]) -> Answer:
        try:
            return send(self)
        except Exception as error:  # its words may hold the address
            cause = known_cause(error)
            return self._failure(cause.en if cause else f"the connection failed ({type(error).__name__})")

    def speak(self) -> None:
        """Call it just before the message leaves. From here on, a failure is a lost answer."""
        with self._lock:
            if self._cut:
                raise TimeoutError
            self._spoken = True

    def cut(self) -> Answer:
        with self._lock:
            self._cut = True
        if self.socket:
            with contextlib.suppress(OSError):
                socket.socket.shutdown(self.socket, socket.SHUT_RDWR)  # beneath TLS, which the sender is still using
        return self._failure(f"no answer in {DEADLINE_S:g} s")

    def request(
        self, url: str, body: bytes | None, headers: Mapping[str, str], method: str = "POST", verify: bool = True
    ) -> Reply:
        parts = urlsplit(url)
        target = quote(urlunsplit(("", "", parts.path or "/", parts.query, "")), safe="%/:?@!$&'()*+,;=[]")
        connection = (
            http.client.HTTPSConnection(parts.netloc, timeout=DEADLINE_S, context=tls_context(verify))
            if parts.scheme == "https"
            else http.client.HTTPConnection(parts.netloc, timeout=DEADLINE_S)
        )
        with contextlib.closing(connection):
            connection.connect()
            self.socket = connection.sock
            self.speak()
            connection.request(method, target, body, {"User-Agent": "Hailsite", "Connection": "close", **headers})
            with connection.getresponse() as response:
                return Reply(response.status, response.read(_MOST_READ_BYTES))

    def _failure(self, error: str) -> Answer:
        return Answer(Outcome.LOST if self._spoken else Outcome.NOT_TAKEN, error)


def tls_context(verify: bool = True) -> ssl.SSLContext:
    """It is shared, because reading the authorities costs more than a request."""
    with _loading_authorities:
        return _tls_context(verify, os.environ.get("SSL_CERT_FILE"))


@cache
def _tls_context(verify: bool, _authorities: str | None) -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    if not verify:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context
