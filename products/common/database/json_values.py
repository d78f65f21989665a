from typing import Any

import msgspec


def as_json(record: object) -> Any:
    """What a JSONField can store. Going through text turns NaN into null, which `msgspec.to_builtins` does not."""
    return msgspec.json.decode(msgspec.json.encode(record))
