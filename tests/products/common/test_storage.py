import errno

import pytest
from django.core.files.base import ContentFile

from products.common.storage import DurableStorage


def test_a_second_file_of_one_name_never_replaces_the_first(tmp_path):
    storage = DurableStorage(tmp_path)
    names = [storage._save("day/volume", ContentFile(content)) for content in (b"first", b"second")]
    assert [(tmp_path / name).read_bytes() for name in names] == [b"first", b"second"]
    assert len(list((tmp_path / "day").iterdir())) == 2


def test_files_are_refused_while_the_database_still_has_room(tmp_path, settings):
    settings.MIN_FREE_BYTES = 2**60
    with pytest.raises(OSError, match="full") as caught:
        DurableStorage(tmp_path).save("volume", ContentFile(b"data"))
    assert caught.value.errno == errno.ENOSPC
    assert not list(tmp_path.iterdir())
