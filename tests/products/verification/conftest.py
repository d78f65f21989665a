import pytest


@pytest.fixture
def hour(db):
    from tests.products.verification import paper

    return paper.build()
