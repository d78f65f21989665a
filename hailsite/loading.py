"""Loads the product's code without the garbage collector, which would take a third of each process's start."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.apps import apps

import hailsite.celery  # noqa: F401  (names the settings, and lets views and commands queue tasks)


@contextmanager
def for_good() -> Iterator[None]:
    """What is loaded in here stays, so no later collection walks it, in a request or at the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def set_up_django() -> None:
    if not apps.ready:
        with for_good():
            django.setup()
