"""Words for people, in both of the interface's languages."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Text:
    en: str
    zh: str

    def __str__(self) -> str:
        return self.en

    @staticmethod
    def join(parts: Iterable["Text"]) -> "Text":
        listed = list(parts)
        return Text("; ".join(part.en for part in listed), "；".join(part.zh for part in listed))


class InputError(ValueError):
    """A file or value that cannot be used. The message names the cause."""

    def __init__(self, en: str, zh: str) -> None:
        super().__init__(en, zh)
        self.text = Text(en, zh)

    def __str__(self) -> str:
        return self.text.en


INTERNAL_FAULT = Text(
    "the analysis failed through a fault in Hailsite; please report it with this file",
    "因 Hailsite 内部故障，分析失败；请连同此文件一起反馈",
)
