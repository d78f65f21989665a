"""One signed POST, as the Standard Webhooks convention has it, within a deadline.

`requests` only limits each read, so a receiver that drips its answer could hold a thread for ever.
"""

import base64
import contextlib
import hmac
import http.client
import socket
import threading
import time
from dataclasses import dataclass
from urllib.parse import quote, urlsplit, urlunsplit

from products.exchange.models import SECRET_PREFIX, Delivery
from products.sources.failures import explain

DEADLINE_S = 10.0
_PASSING_TROUBLE = (408, 425, 429)


@dataclass(frozen=True)
class Outcome:
    status: int | None = None
    error: str = ""

    @property
    def delivered(self) -> bool:
        return self.status is not None and 200 <= self.status < 300

    @property
    def refused(self) -> bool:
        """The receiver works, and does not want it. A redirect counts: it is never followed."""
        return self.status is not None and 300 <= self.status < 500 and self.status not in _PASSING_TROUBLE


def post(delivery: Delivery) -> Outcome:
    assert delivery.webhook
    url, body = urlsplit(delivery.webhook.url), delivery.body.encode()
    target = quote(urlunsplit(("", "", url.path or "/", url.query, "")), safe="%/:?@!$&'()*+,;=[]")
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    deadline = time.monotonic() + DEADLINE_S
    try:
        with contextlib.closing(kind(url.netloc, timeout=DEADLINE_S)) as connection:
            connection.connect()
            alarm = threading.Timer(deadline - time.monotonic(), _cut, [connection.sock])
            alarm.start()
            try:
                connection.request("POST", target, body, _headers(delivery, body))
                with connection.getresponse() as response:
                    outcome = Outcome(response.status)
            finally:
                alarm.cancel()
    except (OSError, ValueError, http.client.HTTPException) as error:
        outcome = Outcome(error=explain(error).en[:200])
    return outcome if time.monotonic() < deadline else Outcome(error=f"no answer in {DEADLINE_S:g} s")


def _cut(line: socket.socket) -> None:
    with contextlib.suppress(OSError):
        socket.socket.shutdown(line, socket.SHUT_RDWR)  # beneath TLS, which the other thread is still using


def _headers(delivery: Delivery, body: bytes) -> dict[str, str]:
    assert delivery.webhook
    now = str(int(time.time()))
    secret = base64.b64decode(delivery.webhook.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(secret, f"{delivery.key}.{now}.".encode() + body, "sha256")
    return {
        "Content-Type": delivery.media_type,
        "User-Agent": "Hailsite",
        "webhook-id": str(delivery.key),
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
