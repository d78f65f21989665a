"""Robots, a mail server and SMS providers on loopback. Each checks what the real service checks, by code of its own."""

import base64
import email
import email.policy
import hashlib
import hmac
import json
import re
import time
from datetime import datetime
from urllib.parse import parse_qsl, quote, urlsplit

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.products.exchange.receiver import Receiver
from tests.stack import free_port

SECRET = "s3cretkey0123"
SIGNATURE = "甲县气象台"


def _query(request):
    return dict(parse_qsl(urlsplit(request.path).query))


def _mac(key, text):
    return hmac.new(key if isinstance(key, bytes) else key.encode(), text.encode(), hashlib.sha256).digest()


def _sha(data):
    return hashlib.sha256(data).hexdigest()


def _is_now(seconds, within_s):
    return abs(float(seconds) - time.time()) < within_s


class Robot(Receiver):
    """It answers as all three services do, with HTTP 200 and a code. DingTalk and Feishu want a signature."""

    def __init__(self):
        super().__init__()
        self.status, self.code, self.keyword = 200, 0, ""
        self.wecom = f"{self.url}/cgi-bin/webhook/send?key={SECRET}"
        self.dingtalk = f"{self.url}/robot/send?access_token={SECRET}&secret=SEC{SECRET}"
        self.feishu = f"{self.url}/open-apis/bot/v2/hook/{SECRET}?secret=SEC{SECRET}"

    def answer(self, code):
        self.code = code

    def respond(self, request):
        name = "code" if "/open-apis/" in request.path else "errcode"
        return self.body or json.dumps({name: self._fault(request) or self.code, "errmsg": SECRET}).encode()

    def _fault(self, request):
        body, query = json.loads(request.body), _query(request)
        if "/open-apis/" in request.path:
            stamp = body.get("timestamp", 0)
            if not _is_now(stamp, 3600) or body["sign"] != base64.b64encode(_mac(f"{stamp}\nSEC{SECRET}", "")).decode():
                return 19021
            return 0 if self.keyword in body["content"]["text"] else 19024
        if "/robot/send" in request.path:
            stamp = query.get("timestamp", 0)
            right = base64.b64encode(_mac(f"SEC{SECRET}", f"{stamp}\nSEC{SECRET}")).decode()
            signed = _is_now(int(stamp) / 1000, 3600) and query["sign"] == right
            return 0 if signed and self.keyword in body["text"]["content"] else 310000
        return 0 if len(body["text"]["content"].encode()) <= 2048 else 40058

    def texts(self):
        bodies = [json.loads(request.body) for request in self.requests]
        return [body["text"]["content"] if "text" in body else body["content"]["text"] for body in bodies]


class Mailbox:
    """With `tls` it is like QQ's: TLS from the start, and the whole address with its code as the login."""

    def __init__(self, tls=None):
        self.letters, self.tls = [], tls
        options = {"ssl_context": tls, "authenticator": self._login, "auth_require_tls": False} if tls else {}
        self.server = Controller(self, hostname="127.0.0.1", port=free_port(), server_hostname="localhost", **options)
        port = self.server.port
        self.url = f"mailto://127.0.0.1:{port}/?from=hail@example.test&to=duty@example.test"
        self.named = f"smtp://?to=duty@example.test&sender=hail@example.test&server=127.0.0.1&port={port}&security=none"

    def __enter__(self):
        self.server.start()
        return self

    def __exit__(self, *_):
        self.server.stop()

    def _login(self, server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"hail@example.test", SECRET.encode()), handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.tls and not (session.authenticated and envelope.mail_from == "hail@example.test"):
            return "553 Mail from must equal authorized user"
        if address.startswith("dead@"):
            return "550 Mailbox not found"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def texts(self):
        return [letter.get_body().get_content() for letter in self.letters]


class Carrier(Receiver):
    """China Mobile's MAS, Aliyun and Tencent Cloud. `phones` has each number with the text that it would show."""

    def __init__(self):
        super().__init__()
        self.status, self.phones, self.templates, self.nonces = 200, [], {}, set()

    def respond(self, request):
        if self.body:
            return self.body
        if "x-acs-action" in request.headers:
            return json.dumps({"Code": self._aliyun(request), "Message": SECRET}).encode()
        if "X-TC-Action" in request.headers:
            code = self._tencent(request)
            own = {"Error": {"Code": code}} if code.startswith("Auth") else {"SendStatusSet": [{"Code": code}]}
            return json.dumps({"Response": own}).encode()
        code = self._mas(json.loads(base64.b64decode(request.body)))
        return json.dumps({"rspcod": code, "success": code == "success", "msgGroup": "1"}).encode()

    def _mas(self, body):
        fields = body | {"secretKey": SECRET}
        order = ("ecName", "apId", "secretKey", "mobiles", "content", "sign", "addSerial")
        if "secretKey" in body or body["mac"] != hashlib.md5("".join(map(fields.get, order)).encode()).hexdigest():
            return "IllegalMac"
        return "success" if self._show(body["mobiles"], SIGNATURE, body["content"]) else "InvalidMessage"

    def _aliyun(self, request):
        headers, query = request.headers, _query(request)
        names, signature = re.search("SignedHeaders=(.+),Signature=(.+)", headers["Authorization"]).groups()
        canonical = "&".join(f"{name}={quote(value, safe='')}" for name, value in sorted(query.items()))
        lines = "".join(f"{name}:{headers[name]}\n" for name in names.split(";"))
        digest = _sha(f"POST\n/\n{canonical}\n{lines}\n{names}\n{_sha(request.body)}".encode())
        needed = {"host", *(name.lower() for name in headers if name.lower().startswith("x-acs-"))}
        if signature != _mac(SECRET, f"ACS3-HMAC-SHA256\n{digest}").hex() or needed - set(names.split(";")):
            return "SignatureDoesNotMatch"
        if not _is_now(datetime.fromisoformat(headers["x-acs-date"]).timestamp(), 900):
            return "InvalidTimeStamp.Expired"
        if headers["x-acs-signature-nonce"] in self.nonces:
            return "SignatureNonceUsed"
        self.nonces.add(headers["x-acs-signature-nonce"])
        values = json.loads(query["TemplateParam"])
        if (headers["x-acs-action"], headers["x-acs-version"]) != ("SendSms", "2017-05-25"):
            return "InvalidAction.NotFound"
        text = self._fill(query["TemplateCode"], {f"${{{name}}}": value for name, value in values.items()}, 35)
        return "OK" if text and self._show(query["PhoneNumbers"], query["SignName"], text) else "isv.INVALID_PARAMETERS"

    def _tencent(self, request):
        headers, body = request.headers, json.loads(request.body)
        stamp = headers["X-TC-Timestamp"]
        day = time.strftime("%Y-%m-%d", time.gmtime(int(stamp)))
        lines = f"content-type:{headers['Content-Type']}\nhost:{headers['Host']}\n"
        digest = _sha(f"POST\n/\n\n{lines}\ncontent-type;host\n{_sha(request.body)}".encode())
        key = _mac(_mac(_mac(f"TC3{SECRET}", day), "sms"), "tc3_request")
        right = _mac(key, f"TC3-HMAC-SHA256\n{stamp}\n{day}/sms/tc3_request\n{digest}").hex()
        if not headers["Authorization"].endswith(f"Signature={right}") or not _is_now(stamp, 300):
            return "AuthFailure.SignatureFailure"
        if (headers["X-TC-Action"], headers["X-TC-Version"]) != ("SendSms", "2021-01-11") or not headers["X-TC-Region"]:
            return "InvalidAction"
        values = {f"{{{number}}}": value for number, value in enumerate(body["TemplateParamSet"], 1)}
        text, (phone,) = self._fill(body["TemplateId"], values, 6), body["PhoneNumberSet"]
        shown = text and self._show(phone.removeprefix("+86"), body["SignName"], text)
        return "Ok" if shown else "InvalidParameterValue.TemplateParameterLengthLimit"

    def _fill(self, template_id, values, longest):
        text = self.templates.get(template_id, "")
        if set(re.findall(r"\$?\{\w+\}", text)) == set(values) and all(
            0 < len(one) <= longest for one in values.values()
        ):
            return re.sub(r"\$?\{\w+\}", lambda found: values[found[0]], text)
        return None

    def _show(self, phone, signature, text):
        whole = f"【{signature}】{text}"
        if taken := re.fullmatch(r"1\d{10}", phone) and "【" not in text and len(whole.encode("utf-16-le")) <= 140:
            self.phones.append((phone, whole))
        return taken
