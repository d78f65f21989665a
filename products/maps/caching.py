"""Bounded caches in the web process."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

Function = TypeVar("Function", bound=Callable[..., Any])

_ENTRY_BYTES = 2000  # allows for the key


def remember(
    megabytes: int, size_bytes: Callable[[Any], int] = len, key: Callable[..., Hashable] = hashkey
) -> Callable[[Function], Function]:
    """Keeps the results last used. Threads that want the same one wait for the first to make it."""
    cache: LRUCache = LRUCache(megabytes * 2**20, lambda value: size_bytes(value) + _ENTRY_BYTES)
    return cast(Callable[[Function], Function], cached(cache, key, condition=threading.Condition()))
