"""One signed POST, as the Standard Webhooks convention has it."""

import base64
import hmac
import time

from products.exchange.models import SECRET_PREFIX, Delivery
from products.notices.delivery.wire import Answer, Outcome, Wire


def post(wire: Wire, delivery: Delivery) -> Answer:
    """A receiver's word for success is a 2xx, but a web page with that status is a portal's or a proxy's."""
    assert delivery.webhook
    body = delivery.body.encode()
    reply = wire.request(delivery.webhook.url, body, _headers(delivery, body))
    return reply.answer(Outcome.DELIVERED) if reply.ok and not reply.is_web_page else reply.failure()


def _headers(delivery: Delivery, body: bytes) -> dict[str, str]:
    assert delivery.webhook
    now = str(int(time.time()))
    secret = base64.b64decode(delivery.webhook.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(secret, f"{delivery.key}.{now}.".encode() + body, "sha256")
    return {
        "Content-Type": delivery.media_type,
        "webhook-id": str(delivery.key),
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
