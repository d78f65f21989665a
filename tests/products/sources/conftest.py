import socket

import pytest

from tests.products.sources.servers import SERVERS


@pytest.fixture(params=SERVERS)
def feed(request, tmp_path):
    with SERVERS[request.param](tmp_path) as served:
        yield served


@pytest.fixture
def silent_port():
    """Connections to it open, and then nothing is ever said."""
    with socket.create_server(("127.0.0.1", 0), backlog=64) as listener:
        yield listener.getsockname()[1]
