"""Queues, the schedule, and queueing that survives a broker outage."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import redis
from celery import Task, shared_task, signature
from django.conf import settings
from django.db import transaction
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)

LIVE, BACKLOG, CHORES, DELIVERY = QUEUES = ("live", "backlog", "chores", "delivery")
RADAR_QUEUES = (LIVE, BACKLOG)
RADAR_WORKER_NAME = "radar"
SCHEDULE: dict[str, dict[str, Any]] = {}


def periodic(every_s: float, queue: str = CHORES) -> Callable[[Callable[[], None]], Task]:
    """Makes a function in an app's tasks.py a task that the scheduler runs."""

    def declare(function: Callable[[], None]) -> Task:
        name = f"{function.__module__}.{function.__name__}"
        SCHEDULE[name] = {"task": name, "schedule": every_s, "options": {"queue": queue, "expires": 4 * every_s}}
        return shared_task(function, name=name)

    return declare


def enqueue(task_name: str, *args: object, queue: str = CHORES) -> None:
    """Queues a task once the transaction commits.

    The message may be lost, so the database must show that the work is due, and a periodic sweep must look.
    """

    def send() -> None:
        try:
            signature(task_name, args).apply_async(queue=queue, retry=False)
        except (OperationalError, redis.RedisError) as error:
            logger.warning("%s%s waits for the next sweep, as the broker is away: %s", task_name, args, error)

    transaction.on_commit(send)


@cache
def broker() -> redis.Redis:
    return redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2)


def queue_depth(queue: str) -> int:
    return int(broker().llen(queue))
