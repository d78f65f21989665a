"""The long-running parts of the product. Each function runs one until it is told to stop."""

import faulthandler
import os
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress

from celery import Task, signals
from celery.exceptions import SecurityWarning
from django.db import close_old_connections
from kombu.exceptions import OperationalError
from redis import RedisError

from hailsite.celery import app
from hailsite.stack.process import Service, die_with_parent
from hailsite.stack.supervisor import keep_running

_PULSE_EVERY_S = 4
_STDERR = 2  # Celery replaces sys.stderr by a logger
_QUIET_WORKER = ["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat", "-l", "WARNING"]


def web(host: str, port: int) -> None:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    if not os.environ.get("HAILSITE_URL") and host not in ("127.0.0.1", "localhost", "::1"):
        os.environ.setdefault("HAILSITE_HOSTS", "*")  # the names of this machine on its network are not known
    processes = max(2, min(os.cpu_count() or 1, 8))
    options = f"--workers {processes} --threads 6 --preload --graceful-timeout 5 --timeout 120 --log-level warning"
    command = [sys.executable, "-m", "gunicorn", "--bind", address, "--no-control-socket", *options.split()]
    os.execv(sys.executable, [*command, "hailsite.wsgi"])


def worker(processes: int) -> None:
    """Measures and links volumes."""
    from products.common.tasks import RADAR_QUEUES, RADAR_WORKER_NAME
    from products.storms.volumes.warm_up import warm_up

    warm_up()  # before the fork, so that every process shares the compiled code
    signals.worker_process_init.connect(lambda **_: die_with_parent(signal.SIGKILL), weak=False)
    signals.task_prerun.connect(_keep_time_limit)
    signals.task_postrun.connect(lambda **_: faulthandler.cancel_dump_traceback_later(), weak=False)
    name = f"{RADAR_WORKER_NAME}@%h.{os.getpid()}"
    _start_worker(["-Q", ",".join(RADAR_QUEUES), "-n", name, "-c", str(processes)])


def _keep_time_limit(task: Task, **_: object) -> None:
    """Celery forgets its timers when it loses the broker, so the process also ends itself, and logs where it hung."""
    if task.time_limit:
        faulthandler.dump_traceback_later(task.time_limit, file=_STDERR, exit=True)


def courier(queue: str) -> None:
    """Runs the tasks of one queue that mostly wait, so that they never hold up a volume."""
    _start_worker(["-Q", queue, "-n", f"{queue}@%h.{os.getpid()}", "--pool", "threads", "-c", "8"])


def chores() -> None:
    """Runs the urgent chores. It also keeps a `slow` process going, so that a deployment need not name that part."""
    from products.common.tasks import CHORES, SLOW

    command = [sys.executable, "-P", "-m", "hailsite", "run", SLOW]
    # It is killed when this process ends: a calibration would outlast any grace, and a sweep queues it again.
    child = Service(SLOW, command, {"env": os.environ | {"HAILSITE_SUPERVISED": "1"}}, signal.SIGKILL)
    threading.Thread(target=keep_running, args=([child],), daemon=True).start()
    courier(CHORES)


def slow() -> None:
    """Its pulse does not go through its queue, where it could wait for hours though nothing is wrong."""
    from products.common import pulses
    from products.common.tasks import SLOW

    def beat() -> None:
        while True:
            pulses.beat(SLOW)
            time.sleep(_PULSE_EVERY_S)

    signals.worker_ready.connect(lambda **_: threading.Thread(target=beat, daemon=True).start(), weak=False)
    courier(SLOW)


def scheduler() -> None:
    """Sends each periodic task at its interval. Setting the system's clock does not affect it."""
    from products.common import pulses
    from products.common.tasks import SCHEDULE

    app.loader.import_default_modules()
    due = dict.fromkeys(SCHEDULE, 0.0)
    while True:
        now = time.monotonic()
        with suppress(OperationalError, RedisError):  # the health check names a broker that cannot be reached
            for name in [name for name, due_s in due.items() if due_s <= now]:
                SCHEDULE[name].send()
                due[name] = now + SCHEDULE[name].every_s
            pulses.beat(pulses.SCHEDULER)
        time.sleep(min(max(min(due.values()) - time.monotonic(), 0.2), 1))


def _start_worker(options: list[str]) -> None:
    # Celery's advice to pass --uid does not apply here, and messages are JSON ids, never pickles.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # Celery would connect anew for each task, and loading PostGIS costs more than most tasks. Django's rule is used.
    app.conf["CELERY_DB_REUSE_MAX"] = sys.maxsize
    signals.task_prerun.connect(close_old_connections)
    signals.task_postrun.connect(close_old_connections)
    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # Django's checks would load every page's code
    app.start([*_QUIET_WORKER, *options])
