"""A group's robot and a mail server, on loopback."""

import email
import email.policy
import json

from aiosmtpd.controller import Controller

from tests.products.exchange.receiver import Receiver
from tests.stack import free_port

SECRET = "s3cretkey0123"


class Robot(Receiver):
    """It answers as all three services do, with HTTP 200 and a code."""

    def __init__(self):
        super().__init__()
        self.status = 200
        self.answer(0)
        self.wecom = f"{self.url}/cgi-bin/webhook/send?key={SECRET}"
        self.dingtalk = f"{self.url}/robot/send?access_token={SECRET}&secret=SEC{SECRET}"
        self.feishu = f"{self.url}/open-apis/bot/v2/hook/{SECRET}"

    def answer(self, code):
        self.body = json.dumps({"errcode": code, "code": code, "errmsg": SECRET}).encode()

    def texts(self):
        bodies = [json.loads(request.body) for request in self.requests]
        return [body["text"]["content"] if "text" in body else body["content"]["text"] for body in bodies]


class Mailbox:
    def __init__(self):
        self.letters, self.server = [], Controller(self, hostname="127.0.0.1", port=free_port())
        self.url = f"mailto://127.0.0.1:{self.server.port}/?from=hail@example.test&to=duty@example.test"

    def __enter__(self):
        self.server.start()
        return self

    def __exit__(self, *_):
        self.server.stop()

    async def handle_DATA(self, server, session, envelope):
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def texts(self):
        return [letter.get_body().get_content() for letter in self.letters]
