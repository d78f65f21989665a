"""What a re-run keeps of a rehearsal. It is stored as JSON with named keys, so a new field needs a default."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import msgspec

from products.rehearsals.card import Card
from products.rehearsals.messages import Message


@dataclass(frozen=True)
class StoredMessage:
    time: datetime
    to: str
    key: int | None  # of the office or the place
    action: str
    text_zh: str
    sms_zh: str = ""
    signal: str = ""


@dataclass(frozen=True)
class Outcome:
    card: Card
    messages: list[StoredMessage]
    settings: dict[str, Any]  # all the warning settings that it used

    @classmethod
    def of(cls, card: Card, messages: Iterable[Message], settings: Mapping[str, Any]) -> "Outcome":
        kept = [
            StoredMessage(
                one.time, one.to, one.key, one.action, one.text_zh, one.sms_zh, one.said.signal if one.said else ""
            )
            for one in messages
        ]
        return cls(card, kept, dict(settings))

    @classmethod
    def from_json(cls, data: object) -> "Outcome":
        return msgspec.convert(data, cls)
