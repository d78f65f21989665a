import pytest

from tests.products.cases.hail_day import make_hail_day


@pytest.fixture(autouse=True)
def own_storage(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


@pytest.fixture
def stored_files(settings):
    """stored_files() is the names of all that the storage holds."""
    root = settings.MEDIA_ROOT
    return lambda: {str(path.relative_to(root)) for path in root.rglob("*") if path.is_file()}


@pytest.fixture
def case(tasks_run):
    return make_hail_day()
