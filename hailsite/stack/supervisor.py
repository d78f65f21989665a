"""Runs every part, starts again any that dies, and stops them all in order."""

import contextlib
import os
import signal
import socket
import sys
import threading
import time
from pathlib import Path
from types import FrameType

from django.db import connection

from hailsite.data_folder import data_dir
from hailsite.loading import set_up_django
from hailsite.stack import postgres, redis, versions
from hailsite.stack.database import CLUSTER_LOCK, SERVER_LOCK, folder_lock, migrate
from hailsite.stack.process import Backoff, Service
from radar.text import InputError

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_LOOK_EVERY_S = 0.5


def supervise(host: str, port: int, workers: int, watch: Path | None, demo: bool) -> None:
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup keeps its meaning
            signal.signal(number, _interrupt)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        if not stack.enter_context(folder_lock(SERVER_LOCK, wait_s=2)):
            raise InputError(f"Hailsite is already running on {data_dir()}", f"Hailsite 已在 {data_dir()} 上运行")
        _check_port(host, port)
        if watch:
            watch.mkdir(parents=True, exist_ok=True)
        stack.enter_context(folder_lock(CLUSTER_LOCK, wait_s=float("inf")))
        services = []
        for variable, module in (("DATABASE_URL", postgres), ("REDIS_URL", redis)):
            if not os.environ.get(variable):
                services.append(module.start())
                stack.callback(services[-1].stop)
        _prepare_database()

        parts = _parts(host, port, workers, watch)
        stack.callback(_stop_together, parts)
        for part in parts:
            part.start()
        threading.Thread(target=_announce, args=(host, port, demo), daemon=True).start()
        keep_running(services + parts)


def _interrupt(number: int, frame: FrameType | None) -> None:
    for other in _STOP_SIGNALS:
        signal.signal(other, signal.SIG_IGN)  # a second Ctrl-C must not cut the shutdown short
    raise KeyboardInterrupt


def _check_port(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise InputError(
            f"cannot listen on {host}:{port} ({cause}); choose another with --host or --port",
            f"无法监听 {host}:{port}（{cause}），请用 --host 或 --port 另选",
        ) from None


def _prepare_database() -> None:
    set_up_django()
    from products.accounts.first_admin import create_first_admin

    migrate()
    versions.check_redis()
    if password := create_first_admin():
        note = data_dir() / "admin-password"
        note.touch(mode=0o600)
        note.write_text(password + "\n")
        _say(f"Log in as admin with the password {password} (also in {note})")
    connection.close()


def _parts(host: str, port: int, workers: int, watch: Path | None) -> list[Service]:
    environment = os.environ | {"HAILSITE_SUPERVISED": "1", "HAILSITE_DATA_DIR": str(data_dir())}
    environment["HAILSITE_OWN_URL"] = _url(socket.gethostname() if host in ("0.0.0.0", "::") else host, port)
    arguments = {
        "web": ["--host", host, "--port", str(port)],
        "worker": ["--workers", str(workers)],
        "chores": [],
        "delivery": [],
        "scheduler": [],
    }
    if watch:
        arguments["watcher"] = ["--watch", str(watch.absolute())]
    return [
        Service(name, [sys.executable, "-P", "-m", "hailsite", "run", name, *words], {"env": environment})
        for name, words in arguments.items()
    ]


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _announce(host: str, port: int, demo: bool) -> None:
    from products.operations.health import first_failure

    _say("Starting. The first start compiles the radar code, which takes about a minute.")
    while first_failure():
        time.sleep(0.5)
    _say(f"Hailsite is at {_url(host, port)}/ with its data in {data_dir()}")
    if demo:
        from hailsite.demo import load_demo

        load_demo()
        _say("The simulated demo is loaded.")
    connection.close()


def keep_running(services: list[Service]) -> None:
    """Starts each that is not running, for ever."""
    pauses = {service.name: Backoff(time.monotonic()) for service in services}
    while True:
        time.sleep(_LOOK_EVERY_S)
        for service in services:
            pause = pauses[service.name]
            if service.process and not service.running:
                service.reap()
                _say(f"{service.name} stopped; starting it again in {pause.died(time.monotonic()):.0f} s")
            if not service.process and time.monotonic() >= pause.start_at_s:
                service.start()


def _stop_together(parts: list[Service]) -> None:
    for part in parts:
        part.ask_to_stop()
    for part in parts:
        part.reap()


def _say(line: str) -> None:
    with contextlib.suppress(OSError):  # a log on a full disk must not stop the supervisor
        print(line, flush=True)
