"""An office's own gateway, at one of Apprise's `json://` and `form://` addresses.

Apprise reads the address. The request is the one that it would make, but it is made here, since Apprise takes any
HTTP 200 for success and does not hand on the answer.
"""

import base64
import json
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from products.notices.delivery.wire import Answer, Outcome, Reply, Wire
from products.notices.services.base import SIGNATURE, Field, Message, Service, code_of, query_of
from radar.text import Text

SUCCESS = Field(
    "success",
    Text("Gateway's word for success", "网关的成功标志"),
    Text(
        'For json:// and form://: a text that only a successful answer has, such as "status":"sent".',
        '用于 json:// 和 form://：只有发送成功时应答中才有的文字，如 "status":"sent"。',
    ),
    default="",
)
SMS_SIGNATURE = replace(
    SIGNATURE,
    default="",
    hint=Text(
        "For an SMS gateway at json:// or form://. Each notice then goes alone, and fits 70 characters with it.",
        "json:// 或 form:// 是短信网关时填写。每条通知将单独发送，连同签名不超过 70 字。",
    ),
)
_VERDICTS = ("success", "ok", "errcode", "errno", "error_code", "code", "ret", "rspcod", "status", "result")
_YES = {"0", "200", "ok", "success", "true", "sent", "queued", "accepted"}
_NO = ("fail", "err", "false", "denied", "invalid", "refused", "rejected", "失败", "错误")


class Gateway(Service):
    def __init__(self, url: str, plugin: Any, as_json: bool) -> None:
        self.name, self.most_characters = str(plugin.service_name), plugin.body_maxlen
        self._plugin, self._as_json = plugin, as_json
        self.success, self.signature = (
            one.cleaned(query_of(url).get(one.name, "")) for one in (SUCCESS, SMS_SIGNATURE)
        )

    def send(self, wire: Wire, addressee: str, message: Message) -> Answer:
        plugin, payload = self._plugin, self._payload(message.text)
        query, body, headers = plugin.params, None, {}
        if self._as_json:
            body, headers = json.dumps(payload).encode(), {"Content-Type": "application/json"}
        elif plugin.method == "GET":
            query = payload | query
        else:
            body, headers = urlencode(payload).encode(), {"Content-Type": "application/x-www-form-urlencoded"}
        if plugin.user:
            login = f"{plugin.user}:{plugin.password or ''}".encode()
            headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        host = f"{plugin.host}:{plugin.port}" if plugin.port else plugin.host
        url = f"http{'s' * plugin.secure}://{host}{plugin.fullpath or '/'}?{urlencode(query)}"
        own = {name.title(): value for name, value in plugin.headers.items()}
        return self._answer(wire.request(url, body, headers | own, plugin.method, plugin.verify_certificate))

    def _payload(self, text: str) -> dict[str, Any]:
        payload: dict[str, Any] = {"version": "1.0", "title": "", "message": text, "type": "info"}
        extras = self._plugin.payload_extras
        if self._as_json:
            payload["attachments"] = []
        names = extras if self._as_json else self._plugin.payload_map
        renamed = {names.get(name, name): value for name, value in payload.items() if names.get(name, name)}
        return renamed | {name: value for name, value in extras.items() if name not in payload}

    def _answer(self, reply: Reply) -> Answer:
        if not reply.ok or (reply.is_web_page and not self.success):
            return reply.failure()
        texts = [reply.body.decode(encoding, "replace") for encoding in ("utf-8", "gb18030")]
        if self.success:
            texts.append(json.dumps(reply.fields(), ensure_ascii=False))
            said = any("".join(self.success.split()) in "".join(text.split()) for text in texts)
            return reply.answer(Outcome.DELIVERED) if said else reply.failure()
        if (code := _complaint(reply.fields(), texts)) is not None:
            return reply.answer(Outcome.REFUSED, f"the gateway refused it (code {code_of(code)})")
        return reply.answer(Outcome.DELIVERED)


def _complaint(fields: dict[str, Any], texts: list[str]) -> Any:
    """The usual ways of saying no, for a gateway whose word for success is not known. None if there is none."""
    if not fields:
        refused = any(text.strip().lower().startswith((*_NO, "-")) or "失败" in text for text in texts)
        return "?" if refused else None
    fields = {name.lower(): value for name, value in fields.items()}
    for name in _VERDICTS:
        if isinstance(value := fields.get(name), int | str):
            if name in ("success", "ok"):
                return None if value and not str(value).lower().startswith(_NO) else value
            return None if str(value).lower() in _YES else value
    return fields.get("error") or None
