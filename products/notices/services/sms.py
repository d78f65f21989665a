"""Short messages through China Mobile's Cloud MAS, Aliyun and Tencent Cloud."""

import base64
import hashlib
import hmac
import json
import time
import uuid
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any, ClassVar
from urllib.parse import quote, urlencode, urlsplit

from products.accounts.links import link_url
from products.common.reality import Reality
from products.notices import short
from products.notices.delivery.wire import Answer, Outcome, Reply, Wire
from products.notices.models import Notice
from products.notices.services.base import NO_ROOM, SIGNATURE, Field, Message, NamedFields, code_of, site_of
from radar.text import Text

_URL = r"https?://[A-Za-z0-9.-]+(:[1-9][0-9]{0,4})?(/[!-~]*)?"
_KEY = "[!-~]+"
_PHONES = Field(
    "to",
    Text("Mobile numbers", "手机号码"),
    Text("Separated by commas. Each is sent to by itself.", "多个号码用逗号分隔，逐个发送。"),
    pattern=r"(\+?86)?1[0-9]{10}",
    several=True,
)


class Sms(NamedFields):
    most_characters = short.MOST_CHARACTERS

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.signature = self.values["signature"]
        self.addressees = list(dict.fromkeys(number[-11:] for number in self.addressees))


class ChinaMobile(Sms):
    """It takes free text."""

    scheme, title = "mas", Text("SMS: China Mobile MAS", "短信：中国移动云 MAS")
    fields = (
        _PHONES,
        Field(
            "endpoint",
            Text("Address of the interface", "接口地址"),
            Text(
                "As China Mobile gave it. It ends in /sms/submit or /sms/norsubmit.",
                "由中国移动提供，以 /sms/submit 或 /sms/norsubmit 结尾。",
            ),
            pattern=_URL,
        ),
        Field("ec_name", Text("Customer's name (ecName)", "集团客户名称（ecName）")),
        Field("ap_id", Text("Interface account (apId)", "接口账号（apId）")),
        Field("secret", Text("Interface password (secretKey)", "接口密码（secretKey）"), secret=True),
        Field("sign", Text("Signature's code (sign)", "签名编码（sign）"), pattern=_KEY),
        SIGNATURE,
    )

    def send(self, wire: Wire, addressee: str, message: Message) -> Answer:
        own = self.values
        account = {"ecName": own["ec_name"], "apId": own["ap_id"]}
        content = {"mobiles": addressee, "content": message.text, "sign": own["sign"], "addSerial": ""}
        mac = hashlib.md5("".join([*account.values(), own["secret"], *content.values()]).encode()).hexdigest()
        body = base64.b64encode(json.dumps({**account, **content, "mac": mac}, ensure_ascii=False).encode())
        reply = wire.request(own["endpoint"], body, {"Content-Type": "application/json"})
        fields = reply.fields()
        if reply.ok and fields.get("success") is True and fields.get("rspcod") == "success":
            return reply.answer(Outcome.DELIVERED)
        return _refusal(reply, fields.get("rspcod"))


def _template_fields(numbered: bool) -> list[Field]:
    def hint(name: str) -> Text:
        text = short.as_registered(name, link_url(), numbered)
        return Text(f"Register this text: {text}", f"请报备此内容：{text}")

    return [
        Field(
            name,
            Text(f"Template for {use.en}", f"模板：{use.zh}"),
            partial(hint, name),
            default=None if name == "duty" else "",
            pattern="[0-9]+" if numbered else r"SMS_\w+",
        )
        for name, use in short.USES.items()
    ]


def _longest_value(default: int) -> Field:
    hint = Text("In characters, as the provider's console shows it.", "单个变量的字数上限，以服务商控制台为准。")
    return Field("longest", Text("Longest variable", "变量长度上限"), hint, str(default), pattern="[6-9]|[1-9][0-9]")


def _endpoint(default: str) -> Field:
    hint = Text("Change it only for a relay.", "仅在通过转发服务访问时修改。")
    return Field("endpoint", Text("Address of the interface", "接口地址"), hint, default, pattern=_URL)


class TemplateSms(Sms):
    """It takes the id of a registered template, and values for it."""

    passing_codes: ClassVar[tuple[str, ...]]  # the beginnings of the codes that ask for a pause
    unsure_codes: ClassVar[tuple[str, ...]]  # and of those after which the message may still have left

    def why_not(self, notice: Notice) -> str:
        name = _short_of(notice)["template"]
        if not self.values[name]:
            return f"dropped: the recipient has no template for {short.USES[name].en}"
        return "" if self.alone(notice) else NO_ROOM

    def alone(self, notice: Notice) -> Message | None:
        own, room = _short_of(notice), short.room_beside(self.signature)
        found = short.filled(own, site_of(notice), room, int(self.values["longest"]))
        # Pairs, since the database does not keep the order of an object's keys.
        return found and Message(found[0], {"template": own["template"], "values": list(found[1].items())})

    def send(self, wire: Wire, addressee: str, message: Message) -> Answer:
        if not (template_id := self.values.get(message.short.get("template", ""))):
            return Answer(Outcome.REFUSED, "this message has no template")
        reply, code = self._submit(wire, addressee, template_id, dict(message.short["values"]))
        if reply.ok and str(code).upper() == "OK":
            return reply.answer(Outcome.DELIVERED)
        for beginnings, outcome in ((self.passing_codes, Outcome.NOT_TAKEN), (self.unsure_codes, Outcome.LOST)):
            if str(code).startswith(beginnings):
                return reply.answer(outcome, f"the provider cannot take it now (code {code_of(code)})")
        return _refusal(reply, code)

    def _submit(self, wire: Wire, phone: str, template_id: str, values: dict[str, str]) -> tuple[Reply, Any]:
        """The reply, and the provider's code in it."""
        raise NotImplementedError


class Aliyun(TemplateSms):
    scheme, title = "aliyun", Text("SMS: Aliyun", "短信：阿里云")
    fields = (
        _PHONES,
        Field("key_id", Text("AccessKey ID", "AccessKey ID"), pattern=_KEY),
        Field("secret", Text("AccessKey secret", "AccessKey Secret"), secret=True, pattern=_KEY),
        SIGNATURE,
        *_template_fields(numbered=False),
        _longest_value(35),
        _endpoint("https://dysmsapi.aliyuncs.com/"),
    )
    passing_codes = ("isv.BUSINESS_LIMIT_CONTROL", "Throttling", "ServiceUnavailable")
    unsure_codes = ("isp.SYSTEM_ERROR", "InternalError")

    def _submit(self, wire: Wire, phone: str, template_id: str, values: dict[str, str]) -> tuple[Reply, Any]:
        endpoint = urlsplit(self.values["endpoint"])
        query = {
            "PhoneNumbers": phone,
            "SignName": self.signature,
            "TemplateCode": template_id,
            "TemplateParam": json.dumps(values, ensure_ascii=False, separators=(",", ":")),
        }
        headers = {
            "accept": "application/json",
            "host": endpoint.netloc,
            "x-acs-action": "SendSms",
            "x-acs-content-sha256": _sha256(""),
            "x-acs-date": f"{datetime.fromtimestamp(time.time(), UTC):%Y-%m-%dT%H:%M:%SZ}",
            "x-acs-signature-nonce": uuid.uuid4().hex,
            "x-acs-version": "2017-05-25",
        }
        authorization = aliyun_authorization(self.values["key_id"], self.values["secret"], query, headers)
        url = endpoint._replace(query=urlencode(query, quote_via=quote)).geturl()
        reply = wire.request(url, b"", headers | {"Authorization": authorization})
        return reply, reply.fields().get("Code")


class Tencent(TemplateSms):
    scheme, title = "tencent", Text("SMS: Tencent Cloud", "短信：腾讯云")
    fields = (
        _PHONES,
        Field("key_id", Text("SecretId", "SecretId"), pattern=_KEY),
        Field("secret", Text("SecretKey", "SecretKey"), secret=True, pattern=_KEY),
        Field("app_id", Text("SDK AppID", "SDK AppID"), pattern="[0-9]+"),
        SIGNATURE,
        *_template_fields(numbered=True),
        _longest_value(6),
        Field("region", Text("Region", "地域"), default="ap-guangzhou", pattern="[a-z0-9-]+"),
        _endpoint("https://sms.tencentcloudapi.com/"),
    )
    passing_codes = (
        "RequestLimitExceeded",
        "ServiceUnavailable",
        "LimitExceeded.PhoneNumberThirtySecondLimit",
        "LimitExceeded.PhoneNumberOneHourLimit",
        "LimitExceeded.DeliveryFrequencyLimit",
    )
    unsure_codes = ("InternalError.Timeout", "InternalError.SendAndRecvFail", "InternalError.ParseBackendResponseFail")

    def _submit(self, wire: Wire, phone: str, template_id: str, values: dict[str, str]) -> tuple[Reply, Any]:
        own, now_s = self.values, int(time.time())
        host, body = (
            urlsplit(own["endpoint"]).netloc,
            json.dumps(
                {
                    "PhoneNumberSet": [f"+86{phone}"],
                    "SmsSdkAppId": own["app_id"],
                    "TemplateId": template_id,
                    "SignName": self.signature,
                    "TemplateParamSet": list(values.values()),
                }
            ),
        )
        headers = {
            "Authorization": tencent_authorization(own["key_id"], own["secret"], host, body, now_s),
            "Content-Type": "application/json",
            "Host": host,
            "X-TC-Action": "SendSms",
            "X-TC-Region": own["region"],
            "X-TC-Timestamp": str(now_s),
            "X-TC-Version": "2021-01-11",
        }
        reply = wire.request(own["endpoint"], body.encode(), headers)
        match reply.fields():
            case {"Response": {"Error": {"Code": code}}} | {"Response": {"SendStatusSet": [{"Code": code}]}}:
                return reply, code
        return reply, None


def aliyun_authorization(key_id: str, secret: str, query: Mapping[str, str], headers: Mapping[str, str]) -> str:
    """Aliyun's signature V3, of a POST to / with no body. The headers' names are in lower case."""
    names, method = ";".join(sorted(headers)), "ACS3-HMAC-SHA256"
    lines = "".join(f"{name}:{value}\n" for name, value in sorted(headers.items()))
    request = "\n".join(["POST", "/", urlencode(sorted(query.items()), quote_via=quote), lines, names, _sha256("")])
    signature = hmac.digest(secret.encode(), f"{method}\n{_sha256(request)}".encode(), "sha256").hex()
    return f"{method} Credential={key_id},SignedHeaders={names},Signature={signature}"


def tencent_authorization(key_id: str, secret: str, host: str, body: str, time_s: int) -> str:
    """Tencent Cloud's signature V3, of a POST of JSON to /."""
    names, method = "content-type;host", "TC3-HMAC-SHA256"
    scope = f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d}/sms/tc3_request"
    request = "\n".join(["POST", "/", "", f"content-type:application/json\nhost:{host}\n", names, _sha256(body)])
    key = f"TC3{secret}".encode()
    for part in (*scope.split("/"), f"{method}\n{time_s}\n{scope}\n{_sha256(request)}"):
        key = hmac.digest(key, part.encode(), "sha256")
    return f"{method} Credential={key_id}/{scope}, SignedHeaders={names}, Signature={key.hex()}"


def _short_of(notice: Notice) -> short.Short:
    """An earlier release's notice has no values."""
    return notice.short or short.short_of("", Reality.LIVE, notice.due_at, {})


def _refusal(reply: Reply, code: Any) -> Answer:
    if code is None or reply.status >= 500:
        return reply.failure()
    return reply.answer(Outcome.REFUSED, f"the provider refused it (code {code_of(code)})")


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
