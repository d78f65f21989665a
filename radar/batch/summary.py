"""An analysed volume in words and as a table, for the terminal and the picture."""

import unicodedata
from collections.abc import Iterator
from datetime import UTC
from typing import Literal

from radar.batch.sequence import Analysis, TrackedCell
from radar.judge.level import LEVEL_LABELS
from radar.judge.methods import METHODS
from radar.judge.stage import STAGE_LABELS
from radar.judge.verdict import round_beside
from radar.model.clock import BEIJING
from radar.model.coverage import lower_bounds
from radar.model.measurements import Scan
from radar.text import Text

Language = Literal["en", "zh"]

# By field of the cell or its hail index: heading, unit and decimal places.
_NUMBERS = {
    "max_dbz": (Text("Peak", "强度"), "dBZ", 0),
    "echo_top_km": (Text("Top", "顶高"), "km", 1),
    "h45_km": (Text("H45", "H45"), "km", 1),
    "vil_kg_m2": (Text("VIL", "VIL"), "kg/m²", 0),
    "vil_density_g_m3": (Text("Density", "密度"), "g/m³", 1),
    "area_55_km2": (Text("Core", "强核"), "km²", 0),
    "poh": (Text("POH", "POH"), "%", 0),
    "posh": (Text("POSH", "POSH"), "%", 0),
    "mehs_mm": (Text("MEHS", "MEHS"), "mm", 0),
}
_SOURCES = {
    "manual": Text("entered by hand", "人工录入"),
    "sounding": Text("from the sounding", "来自探空"),
    "model": Text("from the model", "来自数值模式"),
    "assumed": Text("ASSUMED from latitude and season", "按纬度和季节估计，非实测"),
}
KEY = Text(
    "? unknown   + at least   ↑ jump   Motion is where the cell comes from. MEHS tends to overstate.",
    "? 未知   + 至少   ↑ 跃增   移动方向为来向。MEHS（最大预期冰雹直径）通常偏大。",
)


def say(text: Text, language: Language) -> str:
    return text.zh if language == "zh" else text.en


def title(scan: Scan, *, with_name: bool = True) -> Text:
    site = scan.site
    name = " ".join(dict.fromkeys(filter(None, (site.code, site.name if with_name else "")))) or "?"
    local, utc = f"{scan.time.astimezone(BEIJING):%Y-%m-%d %H:%M}", f"{scan.time.astimezone(UTC):%H:%M} UTC"
    parts = [Text(f"{name}  {local} Beijing time ({utc})", f"{name}  北京时 {local}（{utc}）")]
    if scan.simulated:
        parts.append(Text("SIMULATED", "模拟数据"))
    if not scan.complete:
        parts.append(Text("INCOMPLETE", "体扫不完整"))
    return Text("  ".join(part.en for part in parts), "  ".join(part.zh for part in parts))


def conditions(scan: Scan) -> Text:
    air, band, tilts = scan.environment, scan.site.band or "?", len(scan.sweeps)
    source, station = _SOURCES[air.source], f" {air.station}" if air.station else ""
    station += f" {air.run.astimezone(UTC):%Y-%m-%d %H} UTC" if air.run else ""
    h0, h20 = f"{air.h0_km:.2f} km", f"{air.h20_km:.2f} km"
    return Text(
        f"{band} band, {tilts} tilt{'s' * (tilts > 1)}; 0 °C at {h0}, −20 °C at {h20}, {source.en}{station}",
        f"{band} 波段，{tilts} 个仰角；0 °C 层 {h0}，−20 °C 层 {h20}（{source.zh}{station}）",
    )


def rows(analysis: Analysis, language: Language) -> list[list[str]]:
    """Headings, units, then the cells, most dangerous first."""
    columns = [
        (Text("Track", "编号"), ""),
        (Text("Level", "等级"), ""),
        (Text("Position", "方位/距离"), "°/km"),
        *((heading, unit) for heading, unit, _ in _NUMBERS.values()),
        (Text("Spike", "长钉"), "km"),
        (Text("Motion", "移动"), "°/m/s"),
        (Text("Stage", "阶段"), ""),
    ]
    head = [[say(heading, language) for heading, _ in columns], [unit for _, unit in columns]]
    return head + [_row(one, analysis.measurement.scan, language) for one in analysis.by_danger()]


def evidence(one: TrackedCell, language: Language) -> list[str]:
    """Why the cell has its level."""
    colon = say(Text(": ", "："), language)
    return [
        say(METHODS[name].label, language) + colon + say(one.judgement.methods[name].reason, language)
        for name in one.judgement.raised_by
    ]


def lines(analysis: Analysis, language: Language) -> Iterator[str]:
    scan = analysis.measurement.scan
    yield say(title(scan), language)
    yield analysis.files[0] + (f" (+{len(analysis.files) - 1})" if len(analysis.files) > 1 else "")
    yield say(conditions(scan), language)
    yield from (f"! {say(note, language)}" for note in scan.all_notes)
    if not analysis.cells:
        yield say(Text("No storm cells.", "没有风暴单体。"), language)
        return
    yield from aligned(rows(analysis, language))
    for one in analysis.by_danger():
        if one.judgement.raised_by:
            label = LEVEL_LABELS[one.judgement.level]
            yield say(Text(f"Track {one.track}, {label.en}:", f"{one.track} 号单体，{label.zh}："), language)
            yield from (f"  {line}" for line in evidence(one, language))


def aligned(table: list[list[str]]) -> Iterator[str]:
    """With each column set to the right. A Chinese character takes two places."""
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield "  ".join(
            " " * (width - _width(entry)) + entry for entry, width in zip(row, widths, strict=True)
        ).rstrip()


def _row(one: TrackedCell, scan: Scan, language: Language) -> list[str]:
    cell, motion, stage = one.cell, one.history.motion, one.judgement.stage
    return [
        str(one.track),
        say(LEVEL_LABELS[one.judgement.level], language),
        f"{round(cell.azimuth_deg) % 360}/{cell.range_km:.0f}",
        *(_number(one, scan, key, unit, places) for key, (_, unit, places) in _NUMBERS.items()),
        _spike(one),
        f"{round(motion.toward_deg + 180) % 360}/{motion.speed_m_s:.0f}" if motion else "?",
        (say(STAGE_LABELS[stage], language) if stage else "?") + ("↑" if one.judgement.jump else ""),
    ]


def _spike(one: TrackedCell) -> str:
    if length_km := one.cell.signatures.spike_length_km:
        return f"{length_km:.0f}"
    return "-" if one.judgement.methods["tbss"].truth is False else "?"


def _number(one: TrackedCell, scan: Scan, key: str, unit: str, places: int) -> str:
    index, methods = one.judgement.index, one.judgement.methods
    value = getattr(one.cell if hasattr(one.cell, key) else index, key)
    if value is None:
        return "-" if key == "h45_km" and methods["h45"].truth is False else "?"
    # A POSH of 49.6 must not read as the 50 that means severe.
    limits = [v.threshold for v in methods.values() if (v.value, v.unit) == (round(value, 6), unit) and v.threshold]
    shown = min(
        (round_beside(value, limit, places) for limit in limits), key=lambda near: abs(near - value), default=None
    )
    figure = f"{value:.{places}f}" if shown in (None, round(value, places)) else f"{shown:g}"
    bound = key in lower_bounds(one.cell, scan)
    return figure + ("+" if bound and (value, unit) != (100, "%") else "")


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
