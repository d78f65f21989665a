import pytest

from tests.products.alerts.conftest import clock, live  # noqa: F401


@pytest.fixture
def hour(db):
    from tests.products.verification import paper

    return paper.build()
