"""Real FTP, SFTP and HTTP servers on loopback, each serving a folder and noting what is downloaded."""

import contextlib
import os
import socket
import threading
from base64 import b64encode
from dataclasses import dataclass, field
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import paramiko
import pytest
from django.utils import timezone
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from products.ingest.models import Volume
from products.sources.models import Source
from products.sources.polling import poll

USER, PASSWORD = "radar", "p@ss:w0rd#9"


@dataclass
class Feed:
    folder: Path
    address: str = ""
    downloads: list = field(default_factory=list)
    logins: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    forbidden: set = field(default_factory=set)
    unlisted: set = field(default_factory=set)
    pages: dict = field(default_factory=dict)  # HTTP path: (status, headers, body)
    key: object = None

    def put(self, name, data=None):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(name.encode() if data is None else data)
        return path

    def source(self, path="", **fields):
        """With no quiet time, a file is taken at the second poll that finds it unchanged."""
        fields = {"name": self.address + path, "username": USER, "password": PASSWORD, "quiet_s": 0} | fields
        return Source.objects.create(address=self.address + path, **fields)

    def opens(self, path):
        if Path(path).name in self.forbidden:
            raise PermissionError(13, "Permission denied")
        self.downloads.append(Path(path).name)


def only(*kinds):
    """Limits the fixture `feed` to these of SERVERS."""
    return pytest.mark.parametrize("feed", kinds, indirect=True)


def run_polls(source, count=2):
    for _ in range(count):
        Source.objects.filter(pk=source.pk).update(due_at=timezone.now())
        poll(source.pk)
    source.refresh_from_db()


def received():
    return list(Volume.objects.order_by("pk").values_list("name", flat=True))


@contextlib.contextmanager
def local(folder):
    yield Feed(folder, str(folder))


@contextlib.contextmanager
def ftp(folder, old=False):
    """An old server has GBK names and no MLSD."""
    feed = Feed(folder)

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        auth_failed_timeout = 0.001
        encoding = "gbk" if old else "utf8"
        proto_cmds = {name: about for name, about in FTPHandler.proto_cmds.items() if not (old and "MLS" in name)}

        def ftp_PASS(self, line):
            feed.logins.append(line)
            return super().ftp_PASS(line) if line == PASSWORD else self.respond(f"530 {line} is not right.")

        def ftp_RETR(self, file):
            try:
                feed.opens(file)
            except PermissionError:
                return self.respond("550 Permission denied.")
            return super().ftp_RETR(file)

        def ftp_CWD(self, path):
            """As vsftpd: one answer for missing and forbidden, and a refused listing under the code for success."""
            if Path(path).name in feed.forbidden or not Path(path).is_dir():
                return self.respond("550 Failed to change directory.")
            self.unlisted = Path(path).name in feed.unlisted
            return super().ftp_CWD(path)

        def respond(self, reply, *more, **options):
            refused = reply.startswith("226") and getattr(self, "unlisted", False)
            super().respond("226 Transfer done (but failed to open directory)." if refused else reply, *more, **options)

    Handler.authorizer.add_user(USER, PASSWORD, str(folder))
    server, stop = FTPServer(("127.0.0.1", 0), Handler, ioloop=IOLoop()), threading.Event()
    feed.address = f"ftp://127.0.0.1:{server.address[1]}"

    def serve():
        while not stop.is_set():
            server.ioloop.loop(0.01, blocking=False)
        server.close_all()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    yield feed
    stop.set()
    thread.join()


@contextlib.contextmanager
def sftp(folder):
    """Its names are in GBK."""
    feed = Feed(folder, key=paramiko.ECDSAKey.generate())

    class Door(paramiko.ServerInterface):
        def check_auth_password(self, username, password):
            feed.logins.append(password)
            return paramiko.AUTH_SUCCESSFUL if (username, password) == (USER, PASSWORD) else paramiko.AUTH_FAILED

        def check_channel_request(self, kind, chanid):
            return paramiko.OPEN_SUCCEEDED

    class Files(paramiko.SFTPServerInterface):
        def list_folder(self, path):
            if not (here := folder / path[1:]).is_dir():
                return paramiko.SFTP_NO_SUCH_FILE
            return [paramiko.SFTPAttributes.from_stat(file.lstat(), file.name.encode("gbk")) for file in here.iterdir()]

        def stat(self, path):
            return paramiko.SFTPAttributes.from_stat((folder / path[1:]).stat())

        def open(self, path, flags, attr):
            try:
                feed.opens(path)
            except PermissionError:
                return paramiko.SFTP_PERMISSION_DENIED
            handle = paramiko.SFTPHandle(flags)
            handle.readfile = (folder / path[1:]).open("rb")
            return handle

    class GbkServer(paramiko.SFTPServer):
        def _process(self, kind, number, message):
            message.get_text = lambda: message.get_string().decode("gbk", errors="replace")
            super()._process(kind, number, message)

    def serve():
        with contextlib.suppress(OSError):
            while True:
                connection = listener.accept()[0]
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                transport = paramiko.Transport(connection)
                transport.add_server_key(feed.key)
                transport.set_subsystem_handler("sftp", GbkServer, Files)
                transport.start_server(threading.Event(), Door())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        feed.address = f"sftp://127.0.0.1:{listener.getsockname()[1]}"
        threading.Thread(target=serve, daemon=True).start()
        yield feed
        listener.shutdown(socket.SHUT_RDWR)


@contextlib.contextmanager
def http(folder):
    feed = Feed(folder)
    login = "Basic " + b64encode(f"{USER}:{PASSWORD}".encode()).decode()

    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            feed.requests.append(self.path)
            if self.headers["Authorization"] != login:
                return self.send_error(401)
            if self.path in feed.pages:
                status, headers, body = feed.pages[self.path]
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body if self.command == "GET" else b"")
                return None
            if self.command == "GET" and os.path.isfile(path := self.translate_path(self.path)):  # noqa: PTH113
                try:
                    feed.opens(path)
                except PermissionError:
                    return self.send_error(403)
            return super().send_head()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        feed.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield feed
        server.shutdown()


SERVERS = {"folder": local, "ftp": ftp, "old ftp": partial(ftp, old=True), "sftp": sftp, "http": http}
