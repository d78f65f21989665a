"""A web server's directory listings. Nothing is requested outside the source's own address."""

import contextlib
import os
import posixpath
from collections.abc import Iterator
from email.utils import parsedate_to_datetime
from functools import partial
from html.parser import HTMLParser
from pathlib import PurePosixPath
from urllib.parse import quote, unquote, urljoin, urlsplit

import requests

from products.sources.files import File, MissingError, UnreadableError, from_bytes, readable, spellings, to_bytes
from products.sources.models import Source
from products.sources.places import base
from products.sources.places.base import Listing, Place, gather
from radar.formats.limits import Limit
from radar.text import InputError

_MOST_REDIRECTS = 5


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a" and (target := dict(attrs).get("href")):
            self.found.append(target)


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Even when told not to follow a redirect, requests reads its whole body and parses its target."""


class Http(Place):
    def open(self, source: Source) -> None:
        self._session = self.resources.enter_context(_Session())
        self._session.trust_env = False  # no proxy or .netrc that the admin pages do not show
        self._session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        self._session.headers.update({"Accept-Encoding": "identity", "Cache-Control": "no-cache"})
        if source.username or source.password:
            self._session.auth = (source.username.encode(), source.password.encode())  # type: ignore[assignment]
        self._roots = spellings(self.address.root)

    def list(self, folder: str) -> Listing:
        links = _Links()
        with self._request("GET", folder.rstrip("/") + "/") as response:
            links.feed(from_bytes(gather(partial(response.raw.read1, decode_content=True), base.LISTING_BYTES)))
        here = (self._path_of(response.url) or folder).rstrip("/")
        if not response.url.endswith("/") and "." in posixpath.basename(here):  # sent on to an index page
            here = posixpath.dirname(here)
        listing = Listing()
        for path in dict.fromkeys(self._path_of(response.url, link) for link in links.found):
            if path and path.startswith(here.rstrip("/") + "/") and path.rstrip("/") != here:
                if path.endswith("/"):
                    listing.folders.append(path.rstrip("/"))
                else:
                    listing.files.append(File(path))
        return listing

    def describe(self, file: File) -> File:
        with self._request("HEAD", file.path) as response:
            length, modified = response.headers.get("Content-Length", ""), response.headers.get("Last-Modified", "")
        seconds = None
        with contextlib.suppress(ValueError):
            seconds = parsedate_to_datetime(modified).timestamp()
        version = readable(modified or response.headers.get("ETag", "unknown"))
        return File(file.path, int(length) if length.isdecimal() else None, seconds, version)

    def download(self, file: File, limit: Limit) -> bytes:
        with self._request("GET", file.path) as response:
            return gather(response.raw.read1, limit)

    @contextlib.contextmanager
    def _request(self, method: str, path: str) -> Iterator[requests.Response]:
        for _ in range(_MOST_REDIRECTS + 1):
            url = self._url(path)
            with self._session.request(method, url, stream=True, timeout=base.SILENCE_LIMIT_S) as response:
                if method == "HEAD" and response.status_code in (405, 501):
                    method = "GET"
                elif not response.is_redirect:
                    _check(response.status_code)
                    yield response
                    return
                elif target := self._path_of(url, from_bytes(response.headers["Location"].encode("latin-1"))):
                    path = target
                else:
                    raise UnreadableError(
                        "the server redirects outside the source's address, which is not followed",
                        "服务器重定向到数据源地址之外，未予跟随",
                    )
        raise UnreadableError("the server redirects in a circle", "服务器循环重定向")

    def _url(self, path: str) -> str:
        scheme, host, port = self.address.server
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}{quote(to_bytes(path))}"

    def _path_of(self, page: str, link: str = "") -> str | None:
        """The path that a link leads to, if it is a plain one under the source's address."""
        try:
            url = urlsplit(urljoin(page, link.strip()))
            server = (url.scheme, url.hostname, url.port or (443 if url.scheme == "https" else 80))
        except ValueError:
            return None
        path = unquote(url.path, errors="surrogateescape")
        climbs = ".." in (piece.partition(";")[0] for piece in path.replace("\\", "/").split("/"))
        if server != self.address.server or url.query or climbs:
            return None
        return path if any(PurePosixPath(path).is_relative_to(root) for root in self._roots) else None


def _check(status: int) -> None:
    if status in (404, 410):
        raise MissingError
    if status == 401:
        raise InputError("the server refused the login (HTTP 401)", "服务器拒绝登录（HTTP 401）")
    if status != 200:
        kind = InputError if status in (429, 502, 503, 504) else UnreadableError
        raise kind(f"the server answered HTTP {status}", f"服务器返回 HTTP {status}")
