"""The unit of a column, from its header or from the titles and notes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from radar.tables.rows import Section
from radar.tables.values import plain
from radar.text import InputError, Text

_CLAUSE_END = re.compile(r"[,;()\[\]【】]|\.(?!\d)")
_GENERAL = re.compile(r"(?:^|[ :])(?:单位|units?)[ :为是均]*(.*)")


@dataclass(frozen=True)
class Quantity:
    """`subject` matches the words by which a note names it. `units` gives each unit's pattern."""

    subject: str
    units: Mapping[str, str]

    @cached_property
    def any_unit(self) -> re.Pattern[str]:
        return re.compile("|".join(self.units.values()))

    def unit_in(self, text: str) -> str | None:
        found = self._all_in(plain(text).casefold())
        if len(found) > 1:
            raise InputError(f"{text!r} has more than one unit", f"{text!r} 含有多个单位")
        return found[0] if found else None

    def unit_of(self, section: Section, column: str) -> str | None:
        """None where the file does not say. A header and a note that disagree are refused."""
        header = section.headers.get(column, "")
        self._refuse_fraction(header)
        own, what = self.unit_in(header), Text(f"unit for {header!r}", f"{header!r} 列的单位")
        if own is None:
            return section.stated(self._named, what) or section.stated(self._general, what)
        for text in section.words:
            if other := next((unit for unit in self._named(plain(text)) if unit != own), None):
                raise InputError(
                    f"the header {header!r} says {own}, but {text[:60]!r} says {other}; remove the one that is wrong",
                    f"表头 {header!r} 的单位是 {own}，而 {text[:60]!r} 写的是 {other}；请删去有误的一处",
                )
        return own

    def _all_in(self, word: str) -> list[str]:
        return [unit for unit, pattern in self.units.items() if re.search(pattern, word)]

    def _named(self, text: str) -> Iterator[str]:
        """As in 直径：厘米, 直径(厘米) or 直径单位为厘米. A size such as 直径大于2厘米 states no unit."""
        for named in re.finditer(rf"(?:{self.subject})[ (\[:]*([^,;)\]、]*)", text.casefold()):
            clause = _CLAUSE_END.split(named[1])[0]
            if unit := self.any_unit.search(clause):
                self._refuse_fraction(clause[: unit.end()])
                if not re.search(r"\d", clause[: unit.start()]):
                    yield from self._all_in(unit[0])

    def _general(self, text: str) -> Iterator[str]:
        """As in 单位：厘米, or a title that ends in (厘米)."""
        for clause in map(str.strip, _CLAUSE_END.split(text.casefold())):
            general = _GENERAL.search(clause)
            if general or self.any_unit.fullmatch(clause):
                self._refuse_fraction(clause)
                yield from self._all_in(general[1] if general else clause)

    def _refuse_fraction(self, text: str) -> None:
        if re.search(rf"(?:0\.0*1|1/10+) ?(?:{self.any_unit.pattern})", plain(text).casefold()):
            raise InputError(
                f"{text!r} counts in fractions of a unit; convert the values to whole units",
                f"{text!r} 不是整单位，请先换算数值",
            )


def whole_word(*latin: str) -> str:
    """A pattern for these units as whole words. A rate such as m/s is another unit."""
    return rf"(?<![a-z])(?:{'|'.join(latin)})(?![a-z]|/[sh])"
