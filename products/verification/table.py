"""A result as CSV: one line for each score, with its parameters."""

import csv
import io
from dataclasses import fields

import msgspec

from products.common.spreadsheets import csv_value
from products.verification.scores.query import Query
from products.verification.scores.results import Result, Score

_PAIRS = {
    **{f"{name}_interval": (f"{name}_low", f"{name}_high") for name in ("pod", "far", "csi")},
    "lead_quartiles_min": ("lead_p25_min", "lead_p75_min"),
}
# `size_mm` is each score's own.
_PARAMETERS = [field.name for field in fields(Query) if field.name != "size_mm"]


def to_csv(result: Result) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs in order to show Chinese."""
    names = [field.name for field in fields(Score)]
    parameters = msgspec.to_builtins(result.parameters)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["label", "label_zh", *(part for name in names for part in _PAIRS.get(name, [name])), *_PARAMETERS])
    for score in (*result.scores, *result.breakdown):
        row: list[object] = [score.label.en, score.label.zh]
        for name in names:
            row += (getattr(score, name) or (None, None)) if name in _PAIRS else [getattr(score, name)]
        writer.writerow(map(csv_value, [*row, *(parameters[name] for name in _PARAMETERS)]))
    return text.getvalue().encode("utf-8-sig")
