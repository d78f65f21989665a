#!/usr/bin/env python
"""Rewrite the threshold tables at the end of docs/methods.md from the declarations."""

from pathlib import Path

from radar.model.thresholds import Threshold, Value
from radar.thresholds import DECLARED, JUDGING_NAMES

PAGE = Path(__file__).resolve().parent.parent / "docs" / "methods.md"
MARK = "<!-- The rest is written by scripts/threshold_table.py. -->\n"


def shown(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"`{value}`" if isinstance(value, str) else f"{value:g}"


def row(item: Threshold) -> str:
    by_band = (f"{band} band {shown(value)}" for band, value in item.band_defaults.items())
    allowed = " to ".join(map(shown, item.limits)) if item.limits else ", ".join(map(shown, item.choices))
    allowed += ", whole" * item.whole + (f", at most `{item.not_above}`" if item.not_above else "")
    return (
        f"| `{item.name}` | {item.label.en} | {'; '.join([shown(item.default), *by_band])} | {item.unit} | {allowed} |"
    )


def page() -> str:
    lines = []
    for heading, judging in ("Judging", True), ("Measuring", False):
        lines += ["", f"### {heading}", "", "| Name | Meaning | Default | Unit | Allowed |", "|---|---|---|---|---|"]
        lines += [row(item) for item in DECLARED.values() if (item.name in JUDGING_NAMES) == judging]
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
