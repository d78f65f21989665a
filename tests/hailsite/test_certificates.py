import os
import ssl
import subprocess
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from hailsite.certificates import trust_also
from products.exchange.models import Webhook
from products.exchange.webhooks.posting import post
from products.notices.delivery.wire import Wire
from products.sources.connection_check import check_connection
from products.sources.models import Source
from radar.text import InputError


def posted(delivery):
    return Wire().run(lambda wire: post(wire, delivery))


def test_one_setting_makes_sources_and_webhooks_trust_a_private_authority(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
        monkeypatch.setenv(name, os.environ.get(name, ""))  # so that they are put back
    make = "req -x509 -newkey rsa:2048 -nodes -keyout key -out own.pem -subj /CN=x -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *make.split()], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("own.pem", "key")
    with HTTPServer(("127.0.0.1", 0), SimpleHTTPRequestHandler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"https://127.0.0.1:{server.server_port}/"
        source, delivery = Source(address=url), Webhook.objects.create(url=url).deliveries.create()
        assert "HAILSITE_CA_FILE" in check_connection(source)[1].en and "HAILSITE_CA_FILE" in posted(delivery).error
        trust_also("own.pem")
        assert (check_connection(source)[0], posted(delivery).status) == (True, 501)
        server.shutdown()
    with pytest.raises(InputError, match="cannot be read as a certificate"):
        trust_also("key")
