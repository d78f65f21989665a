"""Errors in words that an administrator can act on, and that never hold a password."""

import socket
import ssl
from base64 import b64encode
from types import UnionType
from urllib.parse import quote

from products.common.storage import is_disk_full
from products.sources.files import readable
from products.sources.models import Source
from radar.text import InputError, Text

_LONGEST = 500
_CAUSES: list[tuple[type | UnionType, Text]] = [
    (TimeoutError, Text("the server did not answer in time", "服务器响应超时")),
    (ConnectionRefusedError, Text("the server refused the connection; check the port", "服务器拒绝连接，请检查端口")),
    (socket.gaierror, Text("the server's name is not known", "无法解析服务器名称")),
    (
        ssl.SSLCertVerificationError,
        Text(
            "the server's certificate is not trusted; for a private authority, set HAILSITE_CA_FILE",
            "服务器的证书不受信任；如由内部机构签发，请设置 HAILSITE_CA_FILE",
        ),
    ),
    (EOFError | ConnectionResetError | BrokenPipeError, Text("the server closed the connection", "服务器断开了连接")),
]


def known_cause(error: BaseException) -> Text | None:
    """In fixed words, which hold nothing of the error's own."""
    cause: BaseException | None = error
    while cause:  # libraries wrap the error that tells most
        if is_disk_full(cause):
            return Text("Hailsite's disk is full", "Hailsite 的磁盘已满")
        for kind, text in _CAUSES:
            if isinstance(cause, kind):
                return text
        cause = cause.__cause__ or cause.__context__
    return None


def explain(error: BaseException) -> Text:
    if text := error.text if isinstance(error, InputError) else known_cause(error):
        return text
    detail = getattr(error, "strerror", None) or str(error) or "-"
    return Text(f"the connection failed ({detail})", f"连接失败（{detail}）")


def without_password(text: Text, source: Source) -> Text:
    """A server may repeat in its reply what it was sent."""

    def clean(words: str) -> str:
        if password := source.password:
            login = b64encode(f"{source.username}:{password}".encode()).decode()
            for form in (login, password, quote(password, safe=""), password.encode().decode("latin-1")):
                words = words.replace(form, "***").replace(repr(form)[1:-1], "***")
        return readable(words)[:_LONGEST]

    return Text(clean(text.en), clean(text.zh))
