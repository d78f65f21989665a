"""Sending one message through Apprise. Nothing that leaves this module holds any part of an address."""

import re
import threading
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import parse_qs, urlsplit

import requests

from products.sources.failures import known_cause
from radar.text import InputError

DEADLINE_S = 20.0
MOST_BYTES = 2048  # WeCom's limit, and more than anyone reads
# A robot is known by the path of its address, so that a private installation or a relay can stand at any host.
# The entries are Apprise's scheme, the parameter that holds the key, and Apprise's attribute for the address.
_ROBOTS = {
    r"/cgi-bin/webhook/send/?$": ("wecombot", "key", "api_url"),
    r"/robot/send/?$": ("dingtalk", "access_token", "notify_url"),
    r"/open-apis/bot/v2/hook/([\w-]+)/?$": ("feishu", "", "notify_url"),
}
_TOO_FAST = {45009, 45033, 130101, 410100, 660026, 9499, 11232, 11233, -1}  # or busy: the robots' own codes
_heard = threading.local()


@dataclass(frozen=True)
class Answer:
    status: int | None = None  # of HTTP, where the service speaks it
    error: str = ""
    refused: bool = False  # the service works, and trying again will not help


def service_at(url: str) -> Any:
    """Apprise's object for an address. Raises InputError for one that it cannot use."""
    from apprise import Apprise, AppriseAsset

    asset = AppriseAsset(app_id="Hailsite", app_desc="Hailsite", async_mode=False, http_redirects=False)
    try:
        known, attribute, address = _robot(url.strip())
        service = Apprise.instantiate(known, asset=asset) if url.isprintable() and len(url) <= 2000 else None
    except ValueError:
        service = None
    if service is None:
        raise InputError(
            "this is neither a robot's webhook address nor an Apprise URL, such as mailtos://user:password@example.cn",
            "这既不是群机器人的 Webhook 地址，也不是 Apprise 地址（如 mailtos://用户:密码@example.cn）",
        )
    if attribute:
        setattr(service, attribute, address)
    return service


def _robot(url: str) -> tuple[str, str, str]:
    """The address for Apprise, and for a robot's own address, the attribute to set and its value."""
    parts = urlsplit(url)
    for path, (scheme, parameter, attribute) in _ROBOTS.items():
        if parts.scheme in ("http", "https") and (found := re.search(path, parts.path)):
            query = {name: values[0] for name, values in parse_qs(parts.query).items()}
            key, secret = query.get(parameter, "") if parameter else found[1], query.get("secret")
            address = parts._replace(query=f"{parameter}={key}" if parameter else "").geturl()
            return f"{scheme}://{f'{secret}@' if secret and scheme == 'dingtalk' else ''}{key}", attribute, address
    return url, "", ""


def send(url: str, text: str) -> Answer:
    """In a thread of its own, so that a service which drips its answer cannot hold the queue."""
    answers: list[Answer] = []
    thread = threading.Thread(target=lambda: answers.append(_send(url, text)), daemon=True)
    thread.start()
    thread.join(DEADLINE_S)
    return answers[0] if answers else Answer(error=f"no answer in {DEADLINE_S:g} s")


def _send(url: str, text: str) -> Answer:
    _listen()
    _heard.answers = answers = list[requests.Response | Exception]()
    try:
        from apprise import NotifyFormat

        service = service_at(url)
        service.notify_format = NotifyFormat.TEXT
        subject = text.partition("\n")[0][:60] if url.startswith("mailto") else ""
        sent = service.notify(body=text, title=subject, body_format=NotifyFormat.TEXT)
    except Exception:  # its words may hold the address
        return Answer(error="the address cannot be used")
    last = answers[-1] if answers else None
    if isinstance(last, Exception):
        return Answer(error=cause.en if (cause := known_cause(last)) else "the connection failed")
    if last is None:
        return Answer() if sent else Answer(error="the server did not take it; check its name, port and password")
    if code := _error_code(last):
        why = "asks for a pause" if code in _TOO_FAST else "refused it; check its key and security settings"
        return Answer(last.status_code, f"the robot {why} (code {code})", refused=code not in _TOO_FAST)
    refused = last.status_code < 500 and last.status_code not in (408, 425, 429)
    return (
        Answer(last.status_code) if sent else Answer(last.status_code, f"not taken, HTTP {last.status_code}", refused)
    )


def _error_code(response: requests.Response) -> int | None:
    try:
        body = response.json()
    except ValueError:
        return None
    feishu = "/open-apis/" in (response.url or "")
    code = body.get("code" if feishu else "errcode") if isinstance(body, dict) else None
    return code if isinstance(code, int) else None


@cache
def _listen() -> None:
    """WeCom and DingTalk report errors inside an HTTP 200, and Apprise neither reads that nor hands it on."""
    plain_send = requests.Session.send

    def heard_send(self: requests.Session, *args: Any, **options: Any) -> requests.Response:
        answers = getattr(_heard, "answers", [])
        try:
            answers.append(response := plain_send(self, *args, **options))
        except Exception as error:
            answers.append(error)
            raise
        return response

    requests.Session.send = heard_send  # type: ignore[method-assign]
