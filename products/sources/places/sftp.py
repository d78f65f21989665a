"""SFTP with a password, to a server whose key is pinned at first use."""

import contextlib
import logging
import socket
import stat
import threading
from collections.abc import Iterator
from typing import Any

import paramiko

from products.sources.files import File, MissingError, UnreadableError, from_bytes, readable, to_bytes
from products.sources.models import Source
from products.sources.places import base
from products.sources.places.base import Listing, Place, child, gather
from radar.formats.limits import Limit
from radar.text import InputError

# Paramiko logs a traceback for each error that it also raises.
logging.getLogger("paramiko").setLevel(logging.CRITICAL)


class _Client(paramiko.SFTPClient):
    """Paramiko fails on a whole folder if one name in it is not UTF-8."""

    def _request(self, *request: Any) -> Any:
        kind, message = super()._request(*request)
        message.get_text = lambda: from_bytes(message.get_string())
        return kind, message


class Sftp(Place):
    def open(self, source: Source) -> None:
        limit_s = base.SILENCE_LIMIT_S
        connection = socket.create_connection((self.address.host, self.address.port), limit_s)
        transport = self.resources.enter_context(paramiko.Transport(self.resources.enter_context(connection)))
        transport.banner_timeout = transport.auth_timeout = limit_s
        if source.host_key:  # a server that gains another kind of key must still show the pinned one
            options, kind = transport.get_security_options(), source.host_key.split()[0].replace("ssh-rsa", "rsa")
            options.key_types = sorted(options.key_types, key=lambda name: kind not in name)
        try:
            transport.start_client(timeout=2 * limit_s)
        except paramiko.IncompatiblePeer as error:
            raise _too_old(str(error)) from None
        key = transport.get_remote_server_key()
        shown = f"{key.get_name()} {key.fingerprint}"
        if source.host_key not in ("", shown):
            raise InputError(
                f"the server's host key has changed to {shown}, so no password was sent; "
                "if its operator confirms this, forget the old key",
                f"服务器的主机密钥已变为 {shown}，未发送密码；经对方管理员确认后，请清除原主机密钥",
            )
        source.host_key = shown
        try:
            transport.auth_password(source.username, source.password)
        except paramiko.AuthenticationException as error:
            raise InputError(f"the server refused the login ({error})", f"服务器拒绝登录（{error}）") from None
        channel = transport.open_session(timeout=limit_s)
        channel.settimeout(limit_s)
        alarm = threading.Timer(limit_s, transport.close)  # the next request has no time-out of its own
        alarm.daemon = True
        alarm.start()
        channel.invoke_subsystem("sftp")
        alarm.cancel()
        self._client = _Client(channel)

    def list(self, folder: str) -> Listing:
        listing = Listing()
        with self._explained():
            entries = self._client.listdir_attr(to_bytes(folder))
        for entry in entries:
            if not (path := child(folder, entry.filename)):
                continue
            if stat.S_ISDIR(entry.st_mode or 0):
                listing.folders.append(path)
            elif stat.S_ISREG(entry.st_mode or 0):
                listing.files.append(_file(path, entry))
            elif stat.S_ISLNK(entry.st_mode or 0):
                listing.files.append(File(path))
        return listing

    def describe(self, file: File) -> File:
        with self._explained():
            entry = self._client.stat(to_bytes(file.path))
        return _file(file.path, entry) if stat.S_ISREG(entry.st_mode or 0) else File(file.path, 0)

    def download(self, file: File, limit: Limit) -> bytes:
        with self._explained(), self._client.open(to_bytes(file.path), "rb") as stream:
            stream.prefetch(file.size_bytes)
            return gather(stream.read, limit)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise MissingError from None
        except OSError as error:
            if isinstance(error, TimeoutError | ConnectionError) or self._client.sock.closed:
                raise
            reply = readable(error.strerror or str(error))
            raise UnreadableError(f"the server answered {reply}", f"服务器返回 {reply}") from None


def _file(path: str, entry: paramiko.SFTPAttributes) -> File:
    return File(path, entry.st_size, entry.st_mtime, str(entry.st_mtime))


def _too_old(said: str) -> InputError:
    if "host key" in said:
        return InputError(
            "the server offers only outdated host keys, such as ssh-rsa; its operator must add an ed25519 key",
            "服务器只提供 ssh-rsa 等过时的主机密钥；请对方管理员添加 ed25519 密钥",
        )
    return InputError(
        "the server offers only outdated encryption; ask its operator to update its SSH server",
        "服务器只提供过时的加密方式；请对方管理员升级 SSH 服务",
    )
