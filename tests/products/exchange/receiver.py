"""A webhook receiver on loopback."""

import contextlib
import json
import threading
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

Request = namedtuple("Request", "path headers body")


class Receiver(ThreadingHTTPServer):
    """With a `status` of None it hangs up. One that `drips` never finishes its headers."""

    request_queue_size = 128

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.status, self.location, self.drips = [], 204, "", False
        self.body = b""
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.02]).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def respond(self, request):
        return self.body

    def changes(self):
        return [change for request in self.requests for change in json.loads(request.body)["results"]]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.requests.append(request := Request(self.path, self.headers, body))
        if server.drips:
            with contextlib.suppress(OSError):
                self.wfile.write(b"HTTP/1.0 200 OK\r\nSlow: ")
                while not server.closing.wait(0.05):
                    self.wfile.write(b".")
        elif server.status:
            answer = server.respond(request)
            self.send_response_only(server.status)
            self.send_header("Location", server.location)
            self.end_headers()
            self.wfile.write(answer)

    do_GET = do_POST
