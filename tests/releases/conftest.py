import pytest

from tests.releases.released import NAMES, Release


@pytest.fixture(scope="module", params=NAMES)
def release(request):
    return Release(request.param)


@pytest.fixture(scope="module")
def source(release, tmp_path_factory):
    return release.source(tmp_path_factory.mktemp("released"))
