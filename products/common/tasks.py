"""Queues, the schedule, and queueing that survives a broker outage."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import cast

import redis
from celery import Task, shared_task, signature
from celery.signals import task_prerun
from django.conf import settings
from django.db import transaction
from kombu.exceptions import OperationalError
from kombu.utils.scheduling import priority_cycle

logger = logging.getLogger(__name__)

# `chores` is for short work that people wait for. Whatever can take long, or can wait, belongs in `slow`.
LIVE, CALM, BACKLOG, CHORES, DELIVERY, SLOW = QUEUES = ("live", "calm", "backlog", "chores", "delivery", "slow")
RADAR_QUEUES = (LIVE, CALM, BACKLOG)  # in the order that workers take them
RADAR_WORKER_NAME = "radar"
_SHORTEST_MARK_S = 10
_LONGEST_MARK_S = 600


class QueueOrder(priority_cycle):
    """Kombu's own "priority" takes the queues in the order of a set, which differs from one start to the next."""

    def update(self, it: Iterable[str]) -> None:
        self.items[:] = sorted(it, key=lambda queue: (*QUEUES, queue).index(queue))


class SlowTask(Task):
    """It never runs among the urgent chores. An earlier release sent it there, so such a message is passed on."""

    def __call__(self, *args: object) -> None:
        if (self.request.delivery_info or {}).get("routing_key") == CHORES:
            self.apply_async(args, queue=SLOW)
        else:
            self.run(*args)


@dataclass(frozen=True)
class Chore:
    name: str
    every_s: float
    queue: str

    def send(self) -> None:
        """Unless its last message still waits. Messages have no time of expiry, since clocks differ and jump."""
        mark_s = min(max(4 * self.every_s, _SHORTEST_MARK_S), _LONGEST_MARK_S)
        if broker().set(f"waiting:{self.name}", 1, nx=True, ex=round(mark_s)):
            signature(self.name).apply_async(queue=self.queue, retry=False)


SCHEDULE: dict[str, Chore] = {}


def periodic(every_s: float, queue: str = CHORES) -> Callable[[Callable[[], None]], Task]:
    """Makes a function in an app's tasks.py a task that the scheduler runs."""

    def declare(function: Callable[[], None]) -> Task:
        name = f"{function.__module__}.{function.__name__}"
        SCHEDULE[name] = Chore(name, every_s, queue)
        return shared_task(function, name=name, base=SlowTask if queue == SLOW else Task)

    return declare


@task_prerun.connect
def _unmark(task: Task, **_: object) -> None:
    if task.name in SCHEDULE:
        with suppress(redis.RedisError):
            broker().delete(f"waiting:{task.name}")


def enqueue(task_name: str, *args: object, queue: str = CHORES) -> None:
    """Queues a task once the transaction commits.

    The message may be lost, so the database must show that the work is due, and a periodic sweep must look.
    """

    def send() -> None:
        try:
            signature(task_name, args).apply_async(queue=queue, retry=False)
        except (OperationalError, redis.RedisError) as error:
            logger.warning("%s%s waits for the next sweep, as the broker cannot be reached: %s", task_name, args, error)

    transaction.on_commit(send)


@cache
def broker() -> redis.Redis:
    return redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2)


def queue_depth(queue: str) -> int:
    return cast(int, broker().llen(queue))


def live_volumes_waiting() -> int:
    return queue_depth(LIVE) + queue_depth(CALM)
