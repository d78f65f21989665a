"""A result as CSV: one line for each score, with its parameters."""

import csv
import io
from dataclasses import fields

import msgspec

from products.common.spreadsheets import csv_value, in_released_order
from products.verification.scores.query import Query
from products.verification.scores.results import Result, Score

_PAIRS = {
    **{f"{name}_interval": (f"{name}_low", f"{name}_high") for name in ("pod", "far", "csi")},
    "lead_quartiles_min": ("lead_p25_min", "lead_p75_min"),
}
# A column that is not listed comes after these. At a release, add such columns to the end, and never move one.
_RELEASED_COLUMNS = """
    label label_zh method size_mm by group hits misses false_alarms unwitnessed correct_negatives unknown
    unknown_with_hail unsized verified_warnings days pod pod_low pod_high far far_low far_high csi csi_low csi_high
    lead_count lead_mean_min lead_median_min lead_p25_min lead_p75_min size_count size_bias_mm size_error_mm radius_km
    before_min after_min where count since until site in_bbox admin_code simulated max_range_km source vouched seeded
    max_uncertainty_km
"""
# `size_mm` is each score's own.
_PARAMETERS = [field.name for field in fields(Query) if field.name != "size_mm"]


def to_csv(result: Result) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs in order to show Chinese."""
    names = [field.name for field in fields(Score)]
    columns = ["label", "label_zh", *(part for name in names for part in _PAIRS.get(name, [name])), *_PARAMETERS]
    header = in_released_order(columns, _RELEASED_COLUMNS)
    parameters = msgspec.to_builtins(result.parameters)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    for score in (*result.scores, *result.breakdown):
        values = parameters | vars(score) | {"label": score.label.en, "label_zh": score.label.zh}
        for name, ends in _PAIRS.items():
            values.update(zip(ends, values[name] or (None, None), strict=True))
        writer.writerow(csv_value(values[name]) for name in header)
    return text.getvalue().encode("utf-8-sig")
