"""A source's address: where it is, and the folder that it means at a given time."""

import posixpath
import re
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import unquote, urlsplit

from radar.text import InputError

_PORTS = {"ftp": 21, "sftp": 22, "http": 80, "https": 443}
_DATE_FORMATS = {"YYYY": "%Y", "YY": "%y", "MM": "%m", "DD": "%d", "HH": "%H"}
_BRACES = re.compile(r"\{((?:YYYY|YY|MM|DD|HH|[-_./])+)\}", re.IGNORECASE)
_LOGIN = re.compile(r"(\w+:?/+)?(.*)@(.*)", re.DOTALL)


@dataclass(frozen=True)
class Address:
    scheme: str  # empty for a folder of this machine
    host: str
    port: int
    path: str

    @property
    def server(self) -> tuple[str, str, int]:
        return self.scheme, self.host, self.port

    @property
    def root(self) -> str:
        """The folder above every date and wildcard."""
        return re.sub(r"/[^/]*[{*].*", "", self.path) or "/"

    @property
    def dated(self) -> bool:
        return "{" in self.path

    @property
    def hourly(self) -> bool:
        return any("HH" in fields.upper() for fields in _BRACES.findall(self.path))

    def at(self, time: datetime) -> str:
        def fill(braces: re.Match[str]) -> str:
            return re.sub(
                "|".join(_DATE_FORMATS), lambda name: time.strftime(_DATE_FORMATS[name[0]]), braces[1].upper()
            )

        return _BRACES.sub(fill, self.path)


def parse(text: str) -> Address:
    """No refusal quotes the address, in case a password is in it."""
    scheme, host, port, path = ("", "", 0, text) if text.startswith("/") else _split_url(text)
    if re.search(r"[\x00-\x1f]", text + path):
        raise InputError("the address holds a control character", "地址中含有控制字符")
    if re.search(r"[{}]|%[YymH]|%d(?![0-9a-fA-F])", _BRACES.sub("", path)):
        raise InputError(
            "write dates with {YYYY}, {YY}, {MM}, {DD} and {HH}", "日期请用 {YYYY}、{YY}、{MM}、{DD} 和 {HH} 表示"
        )
    return Address(scheme, host, port, posixpath.normpath("/" + path.lstrip("/")))


def split_login(text: str) -> tuple[str, str, str]:
    """The address without its `user:password@`, then those two. It also works on an address that is not valid."""
    found = None if text.startswith("/") else _LOGIN.fullmatch(text)
    if not found:
        return text, "", ""
    user, _, password = found[2].partition(":")
    return (found[1] or "") + found[3], unquote(user), unquote(password)


def _split_url(text: str) -> tuple[str, str, int, str]:
    try:
        url = urlsplit(text)
        port = url.port
        (url.hostname or "").encode("idna")
    except ValueError:
        raise InputError("the server's name or port is not valid", "服务器名称或端口无效") from None
    if url.scheme not in _PORTS or not url.hostname or re.search(r"[\s{*@\\]", url.netloc):
        raise InputError(
            "give a folder that starts with /, or a server as ftp://, sftp://, http:// or https://",
            "请填写以 / 开头的目录，或以 ftp://、sftp://、http://、https:// 开头的服务器地址",
        )
    if url.query or url.fragment:
        raise InputError("give the address of a folder, without ? or #", "请填写目录的地址，不要带 ? 或 #")
    return url.scheme, url.hostname, port or _PORTS[url.scheme], unquote(url.path, errors="surrogateescape")
