"""FTP in passive mode. Names travel as bytes, so a server may use UTF-8 or GBK."""

import contextlib
import ftplib
import posixpath
import re
import stat
from collections.abc import Iterator
from datetime import UTC, datetime

from ftputil.error import ParserError
from ftputil.stat import MINUTE_PRECISION, MSParser, UnixParser

from products.sources.files import File, MissingError, UnreadableError, from_bytes, readable, to_bytes
from products.sources.models import Source
from products.sources.places import base
from products.sources.places.base import Listing, Place, child, gather
from radar.formats.limits import Limit
from radar.text import InputError

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# LIST leaves out the year and the zone. A server ahead of UTC must not have today taken for last year.
_AHEAD_S = 86400


class Ftp(Place):
    def open(self, source: Source) -> None:
        self._ftp = ftplib.FTP(timeout=base.SILENCE_LIMIT_S, encoding="latin-1")
        self.resources.callback(self._ftp.close)
        self._ftp.connect(self.address.host, self.address.port)
        try:
            self._ftp.login(_wire(source.username), _wire(source.password))
        except ftplib.error_perm as error:
            reply = _reply(error)
            raise InputError(f"the server refused the login ({reply})", f"服务器拒绝登录（{reply}）") from None
        self._ftp.voidcmd("TYPE I")
        self._has_mlsd = True

    def list(self, folder: str) -> Listing:
        with _explained():
            try:
                self._ftp.cwd(_wire(folder))
            except ftplib.error_perm as error:
                if re.search("denied|privilege|permission", str(error), re.IGNORECASE) or self._is_listed(folder):
                    raise
                raise MissingError from None
            if self._has_mlsd:
                with contextlib.suppress(ftplib.error_perm):
                    return parse_mlsd(folder, self._transfer("MLSD", base.LISTING_BYTES))
                self._has_mlsd = False
            try:
                return parse_list(folder, self._transfer("LIST", base.LISTING_BYTES))
            except (ftplib.error_perm, ftplib.error_temp) as error:
                if "no files" in str(error).lower():  # how some servers list an empty folder
                    return Listing()
                raise

    def _is_listed(self, folder: str) -> bool:
        """vsftpd gives the same answer for a folder that is missing and for one that is forbidden."""
        parent = posixpath.dirname(folder.rstrip("/"))
        return folder.strip("/") == "" or folder.rstrip("/") in self.list(parent or "/").folders

    def describe(self, file: File) -> File:
        with contextlib.suppress(ftplib.error_perm):
            self._ftp.cwd(_wire(file.path))
            return File(file.path, 0)  # a link to a folder, which is passed over as an empty file is
        with _explained():
            size, version = self._ftp.size(_wire(file.path)), ""
        with contextlib.suppress(ftplib.error_perm):
            version = self._ftp.sendcmd(f"MDTM {_wire(file.path)}")[4:]
        return File(file.path, size, _seconds(version), readable(version))

    def download(self, file: File, limit: Limit) -> bytes:
        with _explained():
            return self._transfer(f"RETR {_wire(file.path)}", limit)

    def _transfer(self, command: str, limit: Limit) -> bytes:
        try:
            with self._ftp.transfercmd(command) as connection:
                data = gather(connection.recv, limit)
        except InputError:
            with contextlib.suppress(ftplib.Error):
                self._ftp.voidresp()  # the reply to the transfer that was broken off
            raise
        reply = self._ftp.voidresp()
        if "failed to open" in reply.lower():  # vsftpd's way to refuse a listing, under the code for success
            raise ftplib.error_perm(reply)
        return data


def parse_mlsd(folder: str, data: bytes) -> Listing:
    listing = Listing()
    for line in map(from_bytes, data.splitlines()):
        head, _, name = line.partition(" ")
        facts = dict(re.findall(r"([^=;]+)=([^;]*)", readable(head).lower()))
        kind, size, version = facts.get("type"), facts.get("size", ""), facts.get("modify", "")
        if kind in ("cdir", "pdir") or not (path := child(folder, name)):
            continue
        if kind == "dir":
            listing.folders.append(path)
        elif kind == "file" and size.isdecimal():
            listing.files.append(File(path, int(size), _seconds(version), version))
        else:
            listing.files.append(File(path))
    return listing


def parse_list(folder: str, data: bytes) -> Listing:
    """The Unix and Windows layouts."""
    listing = Listing()
    for line in map(from_bytes, data.splitlines()):
        if not line.strip() or re.fullmatch(r"\S+\s+\d+\s*", line):  # "total 12", in any language
            continue
        parser = MSParser() if line[0].isdigit() else UnixParser()
        try:
            entry = parser.parse_line(_plain(line), _AHEAD_S)
        except (ParserError, ValueError):
            shown = readable(line)[:120]
            raise UnreadableError(f"its listing is not understood: {shown}", f"无法解析目录列表：{shown}") from None
        if not (path := child(folder, entry._st_name)):
            continue
        if stat.S_ISDIR(entry.st_mode):
            listing.folders.append(path)
        elif stat.S_ISLNK(entry.st_mode):
            listing.files.append(File(path))
        elif stat.S_ISREG(entry.st_mode):
            seconds = entry.st_mtime + _AHEAD_S
            # After six months a listing drops the time of day, which is not a change to the file.
            version = str(int(seconds)) if entry._st_mtime_precision == MINUTE_PRECISION else ""
            listing.files.append(File(path, entry.st_size, seconds, version))
    return listing


def _plain(line: str) -> str:
    """Without the mark of an access list, and with a Chinese month in English."""
    line = re.sub(r"^(\S{10})[+.@] ", r"\1 ", line)
    month = rf"(?<=\d)\s+(1[0-2]|0?[1-9])(?:月|{from_bytes('月'.encode('gbk'))})(?=\s+\d+\s+[\d:]+\s)"
    return re.sub(month, lambda found: f" {_MONTHS[int(found[1]) - 1]}", line, count=1)


def _seconds(version: str) -> float | None:
    try:
        return datetime.strptime(version[:14], "%Y%m%d%H%M%S").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return None


def _wire(text: str) -> str:
    return to_bytes(text).decode("latin-1")


def _reply(error: Exception) -> str:
    return readable(from_bytes(str(error).encode("latin-1").replace(b"\n", b" ")))


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (ftplib.error_perm, ftplib.error_temp) as error:
        reply = _reply(error)
        if reply.startswith(("421", "425", "426")):  # about the connection, not the file
            raise ConnectionError(reply) from None
        raise UnreadableError(f"the server answered {reply}", f"服务器返回 {reply}") from None
