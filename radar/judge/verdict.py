"""Yes, no or unknown, with the reason; and the three-valued logic that combines them."""

import math
from dataclasses import dataclass
from typing import Literal

from radar.text import Text

Answer = Literal["yes", "no", "unknown"]
ANSWER_LABELS: dict[Answer, Text] = {
    "yes": Text("yes", "是"),
    "no": Text("no", "否"),
    "unknown": Text("unknown", "未知"),
}
PARTLY_MEASURED = Text("the radar does not measure the storm in full", "风暴未被完整探测")


@dataclass(frozen=True)
class Verdict:
    verdict: Answer
    reason: Text
    value: float | None = None
    threshold: float | None = None
    unit: str = ""

    @property
    def truth(self) -> bool | None:
        return None if self.verdict == "unknown" else self.verdict == "yes"

    def noting(self, en: str, zh: str) -> "Verdict":
        """The same verdict, with a remark after its reason."""
        reason = Text(f"{self.reason.en}; {en}", f"{self.reason.zh}；{zh}")
        return Verdict(self.verdict, reason, self.value, self.threshold, self.unit)


@dataclass(frozen=True)
class Quantity:
    """Something measured, as a reason names it."""

    en: str
    zh: str
    unit: str = ""
    digits: int = 1

    def reaches(
        self, value: float | None, threshold: float, *, strictly: bool = False, lower_bound: bool = False
    ) -> Verdict:
        """Whether value ≥ threshold, or > when `strictly`. A lower bound that falls short is unknown."""
        if value is None or not math.isfinite(value):
            return self.unknown(threshold)
        value = round(value, 6)  # so that 0.2 + 0.4 is 0.6
        passes = value > threshold if strictly else value >= threshold
        amount = f"{round_beside(value, threshold, self.digits):g} {self.unit}".rstrip()
        test = f"{('≤>' if strictly else '<≥')[passes]} {threshold:g}"
        if not lower_bound:
            reason = Text(f"{self.en} {amount} {test}", f"{self.zh} {amount} {test}")
        elif passes:
            reason = Text(f"{self.en} at least {amount} {test}", f"{self.zh}至少 {amount} {test}")
        else:
            reason = Text(
                f"{self.en} at least {amount}, against {threshold:g}: {PARTLY_MEASURED.en}",
                f"{self.zh}至少 {amount}（阈值 {threshold:g}），{PARTLY_MEASURED.zh}",
            )
        return Verdict("yes" if passes else "unknown" if lower_bound else "no", reason, value, threshold, self.unit)

    def unknown(self, threshold: float | None, why: Text | None = None) -> Verdict:
        en, zh = f"{self.en} unknown", f"{self.zh}未知"
        reason = Text(f"{en}: {why.en}", f"{zh}：{why.zh}") if why else Text(en, zh)
        return Verdict("unknown", reason, None, threshold, self.unit)


def round_beside(value: float, threshold: float, digits: int) -> float:
    """The value with as few more digits as keep it on its own side of the threshold."""
    for places in range(digits, 7):
        shown = round(value, places)
        if (shown > threshold, shown < threshold) == (value > threshold, value < threshold):
            return shown
    return value


def answer(truth: bool | None) -> Answer:
    return "unknown" if truth is None else "yes" if truth else "no"


def all_true(*truths: bool | None) -> bool | None:
    return False if False in truths else None if None in truths else True


def any_true(*truths: bool | None) -> bool | None:
    return True if True in truths else None if None in truths else False


def all_of(*parts: Verdict) -> Verdict:
    """Yes when every part is. It has every part's reason, and the last one's value and threshold."""
    return _joined(all_true(*(part.truth for part in parts)), parts)


def any_of(*parts: Verdict) -> Verdict:
    """Yes when some part is. It has every part's reason, and the last one's value and threshold."""
    return _joined(any_true(*(part.truth for part in parts)), parts)


def _joined(truth: bool | None, parts: tuple[Verdict, ...]) -> Verdict:
    last = parts[-1]
    return Verdict(answer(truth), Text.join(part.reason for part in parts), last.value, last.threshold, last.unit)


def seen(truth: bool | None, en: str, zh: str) -> Verdict:
    """Whether a feature is there."""
    if truth is None:
        return Verdict("unknown", Text(f"{en} unknown", f"无法判断有无{zh}"))
    return Verdict("yes", Text(f"{en} present", f"有{zh}")) if truth else Verdict("no", Text(f"no {en}", f"无{zh}"))
