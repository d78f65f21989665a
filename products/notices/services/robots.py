"""The group robots of WeCom, DingTalk and Feishu. All three report errors inside an HTTP 200."""

import base64
import hmac
import json
import re
import time
from collections.abc import Sequence
from typing import Any, ClassVar
from urllib.parse import urlencode, urlsplit

from products.notices.delivery.wire import Answer, Outcome, Wire
from products.notices.services.base import Field, Message, Service, code_of, query_of
from radar.text import Text

USUAL_KEYWORD = "冰雹"
SECRET = Field(
    "secret",
    Text("Signing secret", "签名密钥"),
    Text("If the DingTalk or Feishu robot checks a signature.", "钉钉或飞书机器人启用了加签（签名校验）时填写。"),
    default="",
    secret=True,
)
KEYWORD = Field(
    "keyword",
    Text("Keyword", "关键词"),
    Text(
        f"If the robot wants one other than {USUAL_KEYWORD}. It is added to each message that lacks it.",
        f"机器人的自定义关键词不是“{USUAL_KEYWORD}”时填写。消息中没有该词时会自动加上。",
    ),
    default="",
    pattern="[^<>@]{1,15}",
)
_TOO_FAST = {45009, 45033, 90030, 130101, 410100, 660026, 11232, 11233, -1}  # or busy
_CAUSES = {
    **dict.fromkeys((93000, 300001, 300005, 19001), "its address"),
    19021: "its signing secret and this machine's clock",
    19022: "its list of allowed IP addresses",
    19024: "its keyword",
    310000: "its keyword, its signing secret, its list of allowed IP addresses and this machine's clock",
}


class Robot(Service):
    path: ClassVar[str]  # a robot is known by this, so that a private installation or a relay can stand at any host
    key_name: ClassVar[str] = ""
    code_name: ClassVar[str] = "errcode"

    def __init__(self, url: str, mentioned: Sequence[str] = ()) -> None:
        query, self.mentioned = query_of(url), mentioned
        own = urlencode({self.key_name: query[self.key_name]}) if self.key_name else ""
        self.url = urlsplit(url)._replace(query=own, fragment="").geturl()
        self.secret, self.keyword = (one.cleaned(query.get(one.name, "")) for one in (SECRET, KEYWORD))

    def send(self, wire: Wire, addressee: str, message: Message) -> Answer:
        keyword = self.keyword or USUAL_KEYWORD
        url, body = self._request(message.text if keyword in message.text else f"{message.text}\n{keyword}")
        reply = wire.request(url, json.dumps(body, ensure_ascii=False).encode(), {"Content-Type": "application/json"})
        fields = reply.fields()
        code = fields.get(self.code_name, fields.get("StatusCode"))  # the second is Feishu's earlier name for it
        if type(code) is not int or (code == 0 and not reply.ok):
            failure = reply.failure()
            # A robot always gives its code, so a page comes from something that stands in the way.
            return reply.answer(Outcome.NOT_TAKEN, failure.error) if reply.ok and reply.is_web_page else failure
        if code == 0:
            return reply.answer(Outcome.DELIVERED)
        if code in _TOO_FAST or reply.status == 429 or (code == 9499 and reply.ok):
            return reply.answer(Outcome.NOT_TAKEN, f"the robot asks for a pause (code {code})")
        what = _CAUSES.get(code, "its address and security settings")
        return reply.answer(Outcome.REFUSED, f"the robot refused it; check {what} (code {code_of(code)})")

    def _request(self, text: str) -> tuple[str, dict[str, Any]]:
        return self.url, {"msgtype": "text", "text": {"content": text}}


class WeCom(Robot):
    name, path, key_name = "WeCom Bot", r"/cgi-bin/webhook/send/?$", "key"


class DingTalk(Robot):
    name, path, key_name = "DingTalk", r"/robot/send/?$", "access_token"

    def _request(self, text: str) -> tuple[str, dict[str, Any]]:
        url, body = super()._request(text)
        if self.secret:
            now_ms = str(round(time.time() * 1000))
            signature = _signature(self.secret, f"{now_ms}\n{self.secret}")
            url += "&" + urlencode({"timestamp": now_ms, "sign": signature})
        return url, body | {"at": {"atMobiles": list(self.mentioned), "isAtAll": False}}


class Feishu(Robot):
    name, path, code_name = "Feishu", r"/open-apis/bot/v2/hook/[\w-]+/?$", "code"

    def _request(self, text: str) -> tuple[str, dict[str, Any]]:
        now_s = str(int(time.time()))
        signed = {"timestamp": now_s, "sign": _signature(f"{now_s}\n{self.secret}", "")} if self.secret else {}
        return self.url, {"msg_type": "text", "content": {"text": text}, **signed}


def robot_at(url: str) -> Robot | None:
    parts = urlsplit(url)
    for kind in (WeCom, DingTalk, Feishu):
        if (
            parts.scheme in ("http", "https")
            and parts.hostname
            and parts.port != 0
            and re.search(kind.path, parts.path)
        ):
            return kind(url)
    return None


def _signature(key: str, message: str) -> str:
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).decode()
