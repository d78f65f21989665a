import pytest

from radar.tables import MAX_BYTES, decode
from radar.text import InputError

TEXT = "站号,站名\nZ9240,沈阳\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk"])
def test_every_usual_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


@pytest.mark.parametrize("name", ["台州", "石台", "芒市", "泰山", "𠀀"])
def test_short_gbk_text_that_is_also_valid_utf8_is_still_chinese(name):
    assert decode(f"Z9576,{name}".encode("gb18030")) == f"Z9576,{name}"


@pytest.mark.parametrize("text", ["41°55′", "±5°", "Besançon", "Москва", "28°36'"])
def test_utf8_without_chinese_is_not_taken_for_gbk(text):
    assert decode(text.encode()) == text


def test_padding_and_the_dos_end_mark_are_dropped():
    assert decode(b"a,b\r\n\x1a\0\0\0") == "a,b\n"


@pytest.mark.parametrize(
    "data",
    [b"BZh91AY&SY\x01\x02\xff\xfe", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"caf\xe9,1", b"code,name\nZ9240,Shen\0yang\n"],
)
def test_other_bytes_are_refused(data):
    with pytest.raises(InputError, match="not text"):
        decode(data)


def test_an_oversized_file_is_refused():
    with pytest.raises(InputError, match="larger than 20 MB"):
        decode(b"1" * (MAX_BYTES + 1))
