"""Signs of life from the parts that answer no request. The broker times them, so no part's clock matters."""

from contextlib import suppress

import redis

from products.common.tasks import broker

SCHEDULER = "scheduler"
SENDING_FAILED = "sending failed"  # no part, but a sign that an attempt or its answer could not be stored
SILENCE_S = 20
_EXPECTED_S = 86400  # a watcher that was killed for good is forgotten after this


def beat(part: str) -> None:
    with suppress(redis.RedisError):
        broker().set(f"pulse:{part}", 1, ex=SILENCE_S)


def is_alive(part: str) -> bool:
    return bool(broker().exists(f"pulse:{part}"))


def report_folder(folder: str, working: bool) -> None:
    with suppress(redis.RedisError):
        broker().set(f"watched:{folder}", 1, ex=_EXPECTED_S)
        broker().sadd("watched", folder)
        if working:
            beat(f"folder:{folder}")


def forget_folder(folder: str) -> None:
    with suppress(redis.RedisError):
        broker().srem("watched", folder)


def watched_folders() -> list[str]:
    try:
        folders = sorted(name.decode() for name in broker().smembers("watched"))  # type: ignore[union-attr]
        return [one for one in folders if broker().exists(f"watched:{one}")]
    except redis.RedisError:
        return []


def failing_folders() -> list[str]:
    """The watched folders whose watcher has died or hangs, or cannot read them or store their files."""
    return [one for one in watched_folders() if not is_alive(f"folder:{one}")]
