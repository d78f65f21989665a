from datetime import UTC, datetime

import pytest

from products.sources.address import parse, split_login
from products.sources.files import File, UnreadableError, readable
from products.sources.finding import folders_due
from products.sources.models import Source
from products.sources.places.ftp import parse_list, parse_mlsd
from radar.text import InputError

NOW = datetime(2024, 12, 31, 17, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("address", "clock", "newest", "oldest", "count"),
    [
        ("/r/{YYYY}{MM}{DD}", "utc", "/r/20241231", "/r/20241230", 2),
        ("/r/{YYYY}{MM}{DD}", "beijing", "/r/20250101", "/r/20241231", 2),
        ("ftp://host/r/{yyyy/MM-dd}/{HH}/", "beijing", "/r/2025/01-01/02", "/r/2024/12-31/01", 26),
        ("http://host/%E9%9B%B7/{YY}{MM}", "utc", "/雷/2412", "/雷/2412", 1),
        ("sftp://[::1]:2222", "utc", "/", "/", 1),
    ],
)
def test_the_open_folders_follow_the_clock(address, clock, newest, oldest, count):
    current, past = folders_due(Source(clock=clock, created_at=NOW), parse(address), NOW)
    assert (current[0], current[-1], len(current), past) == (newest, oldest, count, [])


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("radar/data", "starts with /"),
        (r"\\server\share", "starts with /"),
        ("file:///data", "starts with /"),
        ("ftp://host:port/", "port"),
        ("ftp://a..b/", "name"),
        ("http://host/list?key=1", "without ?"),
        ("ftp://host/a%0d%0ab", "control character"),
        ("ftp://host/%Y%m%d", "{YYYY}"),
        ("/data/{date}", "{YYYY}"),
    ],
)
def test_a_bad_address_is_refused_with_the_cause(address, words):
    with pytest.raises(InputError) as refusal:
        parse(address)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "parts"),
    [
        ("ftp://u:p%40ss@host/a", ("ftp://host/a", "u", "p@ss")),
        ("ftp://u@x.cn:p@:#?s@host/a", ("ftp://host/a", "u@x.cn", "p@:#?s")),
        ("u:secret@host/a", ("host/a", "u", "secret")),
        ("/data/a@b", ("/data/a@b", "", "")),
    ],
)
def test_a_login_is_taken_out_of_the_address(typed, parts):
    assert split_login(typed) == parts


@pytest.mark.parametrize(
    "text",
    [
        "total 8\r\ndrwxr-xr-x 2 0 0 4096 Jun 01 08:00 ..\r\ndrwxr-xr-x 2 0 0 4096 Jun 01 08:00 子目录\r\n"
        "-rw-r--r--. 1 ftp ftp 1234 Jun 01  2024 沈阳 1.bin\r\n",
        "总用量 8\ndrwxr-xr-x+ 2 a a 4096  6月  1 08:00 子目录\n-rw-r--r-- 1 a a 1234 12月 11 08:00 沈阳 1.bin\n",
        "06-01-24  08:00AM       <DIR>          子目录\r\n06-01-2024  04:06PM     1234 沈阳 1.bin\r\n",
    ],
)
@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_unix_chinese_and_windows_listings_give_the_same_files(text, encoding):
    listing = parse_list("/r", text.encode(encoding))
    assert [readable(folder) for folder in listing.folders] == ["/r/子目录"]
    assert [(readable(file.path), file.size_bytes) for file in listing.files] == [("/r/沈阳 1.bin", 1234)]


def test_a_listing_that_drops_the_time_of_day_shows_no_change():
    recent, aged = (parse_list("/", b"-rw-r--r-- 1 a a 12 Jun 01 %s v" % end).files[0] for end in (b"08:00", b"2024"))
    assert recent.stamp.startswith(aged.stamp)


def test_an_unknown_listing_is_an_error_and_not_an_empty_folder():
    with pytest.raises(UnreadableError, match=r"not understood: V\.BIN"):
        parse_list("/", b"V.BIN;1 12/16 1-JUN-2024")


def test_listed_names_cannot_lead_out_of_the_folder():
    listing = parse_mlsd("/r", b"type=file;size=1; ../a\r\ntype=dir; ..\r\ntype=cdir; r\r\nType=File;Size=2; b\r\n")
    assert (listing.files, listing.folders) == ([File("/r/b", 2)], [])
