import pytest

from tests.products.alerts.conftest import clock, live  # noqa: F401
from tests.products.notices.stand_ins import Robot


@pytest.fixture
def robot(db, clock):  # noqa: F811
    clock(0)
    with Robot() as running:
        yield running
