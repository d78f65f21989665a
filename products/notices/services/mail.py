"""Mail, as QQ, NetEase and enterprise servers want it: TLS from the start, and the whole address as the login."""

import contextlib
import smtplib
from collections.abc import Mapping
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formataddr, formatdate, make_msgid

from products.notices.delivery import wire as wiring
from products.notices.delivery.wire import Answer, Outcome, Wire, tls_context
from products.notices.services.base import Field, FieldError, Message, NamedFields
from radar.text import Text

_ADDRESS = r"[A-Za-z0-9._%+'=-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*"
_PORTS = {"ssl": 465, "starttls": 587, "none": 25}
_SERVERS = {
    **{domain: f"smtp.{domain}" for domain in ("qq.com", "163.com", "126.com", "yeah.net", "139.com", "sina.com")},
    "foxmail.com": "smtp.qq.com",
}
SERVER = Field(
    "server",
    Text("Mail server", "发件服务器"),
    Text(
        "Such as smtp.exmail.qq.com. Leave it empty for an address at qq.com, 163.com or 126.com.",
        "如 smtp.exmail.qq.com。qq.com、163.com、126.com 邮箱可不填。",
    ),
    default="",
    pattern=r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*",
)


class Mail(NamedFields):
    scheme, title = "smtp", Text("Mail", "邮件")
    fields = (
        Field(
            "to",
            Text("Addressees", "收件人"),
            Text("Separated by commas. Each gets a letter of its own.", "多个地址用逗号分隔，每人单独发送。"),
            pattern=_ADDRESS,
            several=True,
        ),
        Field(
            "sender",
            Text("Sender's address", "发件邮箱"),
            Text("The whole address, which is also the login.", "完整的邮箱地址，同时用作登录名。"),
            pattern=_ADDRESS,
        ),
        Field(
            "password",
            Text("Authorization code", "授权码"),
            Text(
                "QQ and NetEase give it when SMTP is switched on, and refuse the mailbox's own password.",
                "QQ 和网易邮箱在开启 SMTP 服务时提供授权码，不能使用邮箱的登录密码。",
            ),
            default="",
            secret=True,
            pattern="[ -~]+",
        ),
        SERVER,
        Field(
            "security",
            Text("Encryption", "加密方式"),
            default="ssl",
            choices={
                "ssl": Text("SSL, on port 465", "SSL（465 端口）"),
                "starttls": Text("STARTTLS, on port 587", "STARTTLS（587 端口）"),
                "none": Text("None, on port 25", "不加密（25 端口）"),
            },
        ),
        Field(
            "port",
            Text("Port", "端口"),
            Text("Only if it is not the usual one.", "仅在不使用上述端口时填写。"),
            default="",
            pattern=r"[1-9][0-9]{0,3}|[1-5][0-9]{4}|6[0-4][0-9]{3}|65[0-4][0-9]{2}|655[0-2][0-9]|6553[0-5]",
        ),
    )

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.domain = self.values["sender"].partition("@")[2].lower()
        self.server = self.values["server"] or _SERVERS.get(self.domain, "")
        self.port = int(self.values["port"] or _PORTS[self.values["security"]])
        if not self.server:
            raise FieldError(SERVER, Text("this is needed for that sender", "该发件邮箱须填写此项"))

    def send(self, wire: Wire, addressee: str, message: Message) -> Answer:
        sender, security = self.values["sender"], self.values["security"]
        letter = EmailMessage(SMTP)
        letter["From"], letter["To"], letter["Subject"] = formataddr(("Hailsite", sender)), addressee, subject(message)
        letter["Date"], letter["Message-ID"] = formatdate(), make_msgid(domain=self.domain)
        letter.set_content(message.text, cte="base64")
        try:
            with contextlib.closing(self._connect()) as server:
                wire.socket = server.sock
                if security == "starttls":
                    server.starttls(context=tls_context())
                    wire.socket = server.sock
                server.ehlo_or_helo_if_needed()
                if self.values["password"]:
                    server.login(sender, self.values["password"])
                wire.speak()
                server.sendmail(sender, [addressee], letter.as_bytes())
                with contextlib.suppress(OSError):
                    server.putcmd("quit")  # its answer does not matter
        except smtplib.SMTPException as error:
            if answer := refusal(error):
                return answer
            raise
        return Answer(Outcome.DELIVERED)

    def _connect(self) -> smtplib.SMTP:
        # With a name of our own given, smtplib asks no name server for one.
        place = self.server, self.port, self.domain
        if self.values["security"] == "ssl":
            return smtplib.SMTP_SSL(*place, timeout=wiring.DEADLINE_S, context=tls_context())
        return smtplib.SMTP(*place, timeout=wiring.DEADLINE_S)


def subject(message: Message) -> str:
    return message.text.partition("\n")[0][:60]


def refusal(error: BaseException) -> Answer | None:
    """None unless the server itself has said no."""
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return Answer(Outcome.REFUSED, "the mail server offers no such encryption or login")
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, what = max(code for code, _ in error.recipients.values()), "this addressee"
    elif isinstance(error, smtplib.SMTPAuthenticationError):
        code, what = error.smtp_code, "the login; check the authorization code"
    elif isinstance(error, smtplib.SMTPResponseException):
        code, what = error.smtp_code, "the sender" if isinstance(error, smtplib.SMTPSenderRefused) else "the letter"
    else:
        return None
    outcome = Outcome.REFUSED if code >= 500 else Outcome.NOT_TAKEN if code >= 400 else Outcome.LOST
    return Answer(outcome, f"the mail server refused {what} (code {code})")
