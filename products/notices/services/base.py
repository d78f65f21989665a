"""What all services have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from products.notices import short
from products.notices.delivery.wire import Answer, Wire
from products.notices.models import Notice
from radar.text import InputError, Text

NO_ROOM = "dropped: it does not fit into a short message"
_SEPARATORS = re.compile(r"[\s,;，；、]+")


@dataclass(frozen=True)
class Message:
    text: str
    short: dict[str, Any] = field(default_factory=dict)  # for a service that takes a template and its values


class Service(ABC):
    name: str
    most_characters = 20000
    addressees: Sequence[str] = ("",)  # each gets its own messages. They are shown, so they hold no secret
    takes_all_at_once = False
    signature = ""  # the registered name that a carrier puts before a short message. Only SMS has one

    def why_not(self, notice: Notice) -> str:
        """Empty if it can carry this notice."""
        return NO_ROOM if self.signature and not self._short_text(notice) else ""

    def alone(self, notice: Notice) -> Message | None:
        """The message for a notice that it can carry. None where notices are joined."""
        return Message(self._short_text(notice) or "") if self.signature else None

    @abstractmethod
    def send(self, wire: Wire, addressee: str, message: Message) -> Answer: ...

    def _short_text(self, notice: Notice) -> str | None:
        return short.free_text(notice.text, notice.short, self.signature, site_of(notice))


class FieldError(InputError):
    def __init__(self, field: "Field", problem: Text) -> None:
        super().__init__(f"{field.name}: {problem.en}", f"{field.label.zh}（{field.name}）：{problem.zh}")
        self.field, self.problem = field, problem


@dataclass(frozen=True)
class Field:
    name: str
    label: Text
    hint: Text | Callable[[], Text] = field(default_factory=lambda: Text("", ""))
    default: str | None = None  # None for one that must be given
    secret: bool = False
    pattern: str = ".*"
    several: bool = False  # then `pattern` is that of each
    choices: Mapping[str, Text] = field(default_factory=dict)

    def cleaned(self, value: str) -> str:
        parts = [one for one in _SEPARATORS.split(value) if one] if self.several else [value.strip()]
        if not any(parts):
            if self.default is None:
                raise FieldError(self, Text("this is needed", "此项必填"))
            return self.default
        for number, part in enumerate(parts, 1):
            if not (part.isprintable() and re.fullmatch(self.pattern, part)) or part not in (self.choices or [part]):
                which = Text(f"entry {number}", f"第 {number} 项") if self.several else Text("this", "此项")
                raise FieldError(self, Text(f"{which.en} does not have the right form", f"{which.zh}格式不正确"))
        return ",".join(dict.fromkeys(parts))


class NamedFields(Service):
    """Its address is its scheme, with its fields as the query."""

    scheme: ClassVar[str]
    title: ClassVar[Text]
    fields: ClassVar[Sequence[Field]]

    def __init__(self, given: Mapping[str, str]) -> None:
        self.values = {one.name: one.cleaned(given.get(one.name, "")) for one in self.fields}
        self.name, self.addressees = self.title.en, self.values["to"].split(",")

    @classmethod
    def at(cls, url: str) -> Self:
        given = query_of(url)
        if given.keys() - {one.name for one in cls.fields}:
            names = ", ".join(one.name for one in cls.fields)
            raise InputError(f"this kind of address has only the fields {names}", f"此类地址只有以下字段：{names}")
        return cls(given)

    @property
    def url(self) -> str:
        own = {one.name: self.values[one.name] for one in self.fields if self.values[one.name] != one.default}
        return f"{self.scheme}://?{urlencode(own, safe=',@', quote_via=quote)}"


def site_of(notice: Notice) -> str:
    """Of the templates, only a question's has a link."""
    return notice.link.rpartition("/q/")[0]


def query_of(url: str) -> dict[str, str]:
    """A plus sign stays one, since keys and phone numbers have them."""
    return dict(parse_qsl(urlsplit(url).query.replace("+", "%2B")))


def with_query(url: str, values: Mapping[str, str]) -> str:
    """The address with these parameters in place of its own. An empty value removes one."""
    start, _, query = url.strip().partition("?")
    kept = [part for part in query.split("&") if part and part.partition("=")[0] not in values]
    query = "&".join([*kept, *(f"{name}={quote(value, safe='')}" for name, value in values.items() if value)])
    return f"{start}?{query}" if query else start


def code_of(value: Any) -> str:
    """A service's code for the log. Its other words are left out, since they may repeat what it was sent."""
    return str(value) if re.fullmatch(r"-?\d{1,9}|[A-Za-z_.]{1,80}", str(value)) else "?"


SIGNATURE = Field(
    "signature",
    Text("SMS signature", "短信签名"),
    Text(
        "As it is registered, without 【】. It counts towards the 70 characters.",
        "已报备的签名，不含【】，计入 70 字。",
    ),
    pattern="[^【】]{2,20}",
)
