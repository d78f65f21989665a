import bz2
import gzip
import io
import random
import tarfile
import tracemalloc
import zipfile
from itertools import product

import pytest

from radar.formats import is_bundle, limits, members, read_volume, unpack
from radar.text import InputError
from tests.radar.formats import files
from tests.radar.formats.checks import WRAPPERS, assert_same, assert_same_sweeps

PLAIN = files.standard()
OTHER = files.standard(start_s=files.START_S + 360)


def lower(monkeypatch, name, most):
    limit = getattr(limits, name)
    monkeypatch.setattr(limits, name, limits.Limit(most, limit.what_en, limit.what_zh))


def streamed_zip(entries):
    class Pipe(io.BytesIO):
        def seek(self, *_):
            raise OSError

    with zipfile.ZipFile(pipe := Pipe(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return pipe.getvalue()


def test_a_plain_file_gives_itself():
    assert list(unpack(PLAIN, "雷达.bz2")) == list(members(PLAIN, "雷达.bz2")) == [("雷达.bz2", PLAIN)]


@pytest.mark.parametrize(("inner", "outer"), list(product(WRAPPERS, repeat=2)))
def test_double_wrapping_gives_the_same_payload(inner, outer):
    data = WRAPPERS[outer](WRAPPERS[inner](PLAIN))
    assert [payload for _, payload in unpack(data, "a")] == [PLAIN]
    assert not is_bundle(data)
    assert_same(read_volume(data, "a"), read_volume(PLAIN, "a"))


@pytest.mark.parametrize("compress", [bz2.compress, gzip.compress])
def test_concatenated_streams_and_padding(compress):
    data = b"".join(compress(PLAIN[at : at + 999]) for at in range(0, len(PLAIN), 999)) + bytes(100)
    assert list(unpack(data, "A.BIN.BZ2")) == [("A.BIN", PLAIN)]


@pytest.mark.parametrize(
    "bundle",
    [
        files.zipped,
        streamed_zip,
        files.tarred,
        lambda entries: files.zipped(entries, zipfile.ZIP_BZIP2),
        lambda entries: files.zipped(entries, zipfile.ZIP_STORED),
        lambda entries: bz2.compress(files.tarred(entries)),
        lambda entries: files.zipped({"day.tgz": gzip.compress(files.tarred(entries))}),
    ],
)
def test_a_days_archive_keeps_good_members_beside_a_bad_one(bundle):
    bad = b"BZh9" + bytes(50)
    stored = {"一.bz2": bz2.compress(PLAIN), "bad.bz2": bad, "b.bin": OTHER}
    data = bundle({"__MACOSX/._a": b"x", **{f"../day/{name}": content for name, content in stored.items()}})
    assert is_bundle(data)
    assert dict(members(data, "day")) == stored
    assert dict(unpack(data, "day")) == {"一": PLAIN, "bad.bz2": bad, "b.bin": OTHER}
    with pytest.raises(InputError, match="several files"):
        read_volume(data, "day")


@pytest.mark.parametrize("build", [files.zipped, streamed_zip])
@pytest.mark.parametrize(("offset", "flip", "cause"), [(6, 1, "password"), (8, 64, "method 72"), (300, 255, "damaged")])
def test_a_zip_entry_that_cannot_be_unpacked_gives_its_own_reason(build, offset, flip, cause):
    raw = bytearray(build({"a": PLAIN, "b": OTHER}))
    raw[offset] ^= flip
    for found in (dict(members(bytes(raw), "day")), dict(unpack(bytes(raw), "day"))):
        assert found["b"] == OTHER
        with pytest.raises(InputError, match=cause):
            read_volume(found["a"], "a")


def test_a_damaged_tar_header_is_reported_after_the_other_members():
    data = files.tarred({"a.bin": PLAIN, "b.bin": PLAIN, "c.bin": OTHER}).replace(b"b.bin", b"x.bin")
    found = members(data, "day")
    assert [next(found), next(found)] == [("a.bin", PLAIN), ("c.bin", OTHER)]
    with pytest.raises(InputError, match="tar archive is damaged"):
        next(found)


def test_gbk_member_names():
    name = "沈阳.bin"
    in_zip = files.zipped({"abcd.bin": PLAIN}).replace(b"abcd.bin", name.encode("gbk"))
    in_tar = files.tarred({name: PLAIN}, encoding="gbk", format=tarfile.GNU_FORMAT)
    assert list(unpack(in_zip, "a")) == list(unpack(in_tar, "a")) == [(name, PLAIN)]


def test_a_site_code_in_the_folder_or_archive_name_is_kept():
    data = files.sa(code=b"")
    assert read_volume(files.zipped({"Z9010/2024060106.30A": data}), "a.zip").site.code == "Z9010"
    assert read_volume(files.tarred({"2024060106.30A": data}), "Z9200.tar").site.code == "Z9200"


@pytest.mark.parametrize("method", [*WRAPPERS, "streamed zip"])
def test_a_cut_inside_the_wrapping_keeps_whole_sweeps(method):
    wrap = WRAPPERS.get(method, lambda data: streamed_zip({"a": data}))
    sweeps = 1 if method == "bzip2" else 2  # bzip2 loses the whole block that is cut, here the last 80 kB
    # Noise in the records' unused bytes spreads the volume over several bzip2 blocks.
    clean, noise = files.sa(), random.Random(1)
    data = wrap(b"".join(clean[at : at + 500] + noise.randbytes(1932) for at in range(0, len(clean), 2432)))
    volume = read_volume(data[: int(len(data) * 0.96)], "a")
    assert not volume.complete
    assert_same_sweeps(volume.sweeps, read_volume(clean, "a").sweeps[:sweeps])
    with pytest.raises(InputError, match="cut short"):
        read_volume(data[:1000], "a")


@pytest.mark.parametrize("bundle", [files.zipped, streamed_zip, files.tarred])
def test_a_cut_archive_keeps_its_whole_members(bundle):
    data = bundle({"a": PLAIN, "b": OTHER, "c": PLAIN})
    found = dict(unpack(data[: int(len(data) * 0.78)], "day"))
    assert (found["a"], found["b"]) == (PLAIN, OTHER)
    assert PLAIN.startswith(found["c"]) and 0 < len(found["c"]) < len(PLAIN)


@pytest.mark.parametrize("method", ["bzip2", "gzip"])
def test_damage_inside_compression_is_refused(method):
    raw = bytearray(WRAPPERS[method](PLAIN))
    raw[-6] ^= 0xFF
    for data in (bytes(raw), files.zipped({"a": bytes(raw)})):
        with pytest.raises(InputError, match=f"{method} data is damaged"):
            read_volume(data, "a")


@pytest.mark.parametrize("wrap", [*WRAPPERS.values(), lambda data: gzip.compress(files.tarred({"a": data}))])
def test_a_bomb_is_refused_in_bounded_memory(monkeypatch, wrap):
    lower(monkeypatch, "FILE_BYTES", 1_000_000)
    data = wrap(bytes(30_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 1,000,000 bytes"):
            read_volume(data, "a")
        assert tracemalloc.get_traced_memory()[1] < 8_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("method", WRAPPERS)
def test_nesting_is_limited(method):
    data = PLAIN
    for _ in range(limits.NESTING.most):
        data = WRAPPERS[method](data)
    assert read_volume(data, "a").complete
    with pytest.raises(InputError, match="layers"):
        read_volume(WRAPPERS[method](data), "a")


@pytest.mark.parametrize("bundle", [files.zipped, files.tarred])
@pytest.mark.parametrize(
    ("limit", "most", "cause"), [("MEMBERS", 5, "entries"), ("ARCHIVE_BYTES", 5000, "one archive")]
)
def test_archives_are_limited_over_all_their_layers(monkeypatch, bundle, limit, most, cause):
    lower(monkeypatch, limit, most)
    inner = bundle(dict.fromkeys("abc", bytes(1000)))
    with pytest.raises(InputError, match=cause):
        list(unpack(bundle({"x": inner, "y": inner}), "a"))


def test_an_empty_archive_says_so():
    with pytest.raises(InputError, match="holds no file"):
        read_volume(files.zipped({}), "a")
