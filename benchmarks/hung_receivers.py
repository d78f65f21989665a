"""Whether 1,000 recipients that never answer hold up two that do: python -m benchmarks.hung_receivers"""

import resource
import socket
import sys
import time
from contextlib import ExitStack

import redis

from benchmarks.network import server
from tests.products.exchange.receiver import Receiver
from tests.products.notices.stand_ins import Robot
from tests.real_data import ROOT
from tests.stack import Stack, eventually

HUNG = 1000
WARNINGS, APART_S = 4, 15  # the later ones meet attempts in flight, and repeated ones
_SET_UP = """
from products.exchange.models import Webhook
from products.notices.recipients import recipient_at
for url in {urls!r}:
    recipient_at(url, ["warning"])
Webhook.objects.create(name="CAP", url={webhook!r}, format="cap")
"""


def set_up(stack: Stack, urls: list[str], webhook: str) -> None:
    program, stack.program = stack.program, [sys.executable, str(ROOT / "manage.py")]
    stack.command("shell", "-c", _SET_UP.format(urls=urls, webhook=webhook))
    stack.program = program


def issue(stack: Stack, number: int) -> None:
    west = 110 + number
    ring = [[west, 35], [west + 0.2, 35], [west + 0.2, 35.2], [west, 35.2], [west, 35]]
    body = {"geometry": {"type": "Polygon", "coordinates": [ring]}, "level": "severe", "issue": True}
    stack.request("POST", "/api/v1/warnings/", json=body).raise_for_status()


def measure(gateways: int) -> None:
    """The healthy robot is added last, and all hear the same warnings, so it is last in line."""
    with ExitStack() as open_ones, Robot() as robot, Receiver() as webhook, server(1) as stack:
        # The system completes a connection to these, and nobody ever reads it.
        hung = [open_ones.enter_context(socket.create_server(("127.0.0.1", 0), backlog=4096)) for _ in range(gateways)]
        ports = [one.getsockname()[1] for one in hung]
        urls = [f"http://127.0.0.1:{ports[n % gateways]}/cgi-bin/webhook/send?key={n}" for n in range(HUNG)]
        set_up(stack, [*urls, robot.wecom], webhook.url)
        (delivery,) = stack.processes("run delivery")
        broker = redis.Redis(unix_socket_path=str(stack.folder / "redis" / "socket"))
        waits_s, queued, threads, memory_mb = {robot: [], webhook: []}, 0, 0, 0.0
        for number in range(WARNINGS):
            issue(stack, number)
            issued_s = time.monotonic()
            while time.monotonic() - issued_s < APART_S or any(len(own) <= number for own in waits_s.values()):
                assert time.monotonic() - issued_s < 120
                for receiver, own in waits_s.items():
                    if len(own) == number < len(receiver.requests):
                        own.append(time.monotonic() - issued_s)
                queued, threads = max(queued, broker.llen("delivery")), max(threads, delivery.num_threads())
                memory_mb = max(memory_mb, delivery.memory_info().rss / 1e6)
                time.sleep(0.05)
        eventually(stack.is_healthy, 10)
        with stack.connect() as connection:
            (tried,) = connection.execute("SELECT count(DISTINCT recipient_id) FROM exchange_delivery").fetchone()
        assert (tried, len(robot.requests), len(webhook.requests)) == (HUNG + 1, WARNINGS, WARNINGS)
    print(f"{HUNG} hung recipients behind {gateways} gateways, and {WARNINGS} red warnings:")
    for name, own in zip(("robot", "CAP webhook"), waits_s.values(), strict=True):
        print(f"  a healthy {name} heard after {', '.join(f'{one:.1f}' for one in own)} s (target 10)")
    print(f"  at most {queued} messages in the queue; {threads} threads and {memory_mb:.0f} MB in the process")


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    measure(gateways=1)
    measure(gateways=HUNG)
