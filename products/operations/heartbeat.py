"""Tells an outside monitor that the server works, so that the monitor can raise the alarm when it no longer hears."""

import threading
from http.client import HTTPException

from django.utils import timezone

from products.common import outward
from products.notices.delivery.wire import DEADLINE_S, Wire
from products.operations.health import first_failure
from products.operations.models import Safeguards
from products.sources.failures import known_cause
from radar.text import Text


def beat() -> None:
    """A restored copy is silent, or it would hide the original's death."""
    url = Safeguards.load().heartbeat_url
    if not url or outward.is_held() or first_failure():
        return
    error = _call(url)
    row = Safeguards.objects.filter(heartbeat_url=url)
    if error:
        row.update(heartbeat_error=error.en, heartbeat_error_zh=error.zh)
    else:
        row.update(heartbeat_at=timezone.now(), heartbeat_error="", heartbeat_error_zh="")


def _call(url: str) -> Text | None:
    """What went wrong, in words that hold nothing of the address, which is often a secret."""
    wire = Wire()
    (deadline := threading.Timer(DEADLINE_S, wire.cut)).start()
    try:
        reply = wire.request(url, None, {}, "GET")
    except (OSError, ValueError, HTTPException) as error:
        return known_cause(error) or Text("the connection failed", "连接失败")
    finally:
        deadline.cancel()
    if not reply.ok:
        return Text(f"the answer was HTTP {reply.status}", f"应答为 HTTP {reply.status}")
    if reply.is_web_page:
        return Text("the answer was a web page, such as a portal's login", "应答是一个网页，可能是上网认证页面")
    return None
