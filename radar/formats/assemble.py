"""From a reader's Scan to a Volume that the rest of the science can trust."""

from radar.formats import limits
from radar.formats.fields import circle_of, field_of
from radar.formats.header import resolve_site, resolve_time
from radar.formats.scan import Cut, GateBudget, Scan
from radar.formats.tilts import LOWEST_TILT_DEG, merge_tilts, spans_depth
from radar.text import InputError, Text
from radar.volume import Sweep, Volume

_ELEVATION_DEG = (-3.0, 89.0)  # a beam pointing straight up is for calibration
_SHALLOWEST_TOP_DEG = 4.0
_NOTED_GAP_DEG = 10.0

INCOMPLETE = Text("Incomplete volume: tilts of the scan are missing", "体扫不完整：缺少部分仰角层")
_GAPS = Text("Some azimuths were not scanned or are lost; they count as unknown", "部分方位未扫描或已丢失，按未知处理")


def assemble(scan: Scan, name: str) -> Volume:
    limits.SWEEPS.check(len(scan.cuts))
    budget = GateBudget()
    kept: list[Sweep] = []
    numbers: list[int] = []
    lost = gaps = False
    for cut in scan.cuts:
        sweep, missing_deg = _sweep_of(cut, scan.cut_short or scan.part, budget)
        if sweep:
            kept.append(sweep)
            gaps |= missing_deg > _NOTED_GAP_DEG
        elif not _is_spare(cut):
            lost = True
            continue
        if cut.number is not None:
            numbers.append(cut.number)
    if not kept:
        raise _nothing_usable(scan)
    # Where the scan has no plan, a start high up shows that the low tilts are in another file.
    part = scan.part or (scan.planned_cuts is None and min(sweep.elevation_deg for sweep in kept) > LOWEST_TILT_DEG)
    sweeps = merge_tilts(kept, keep_doppler_only=part)
    if not sweeps:
        raise no_reflectivity()
    if scan.planned_cuts is None:
        whole = spans_depth(sweeps, _SHALLOWEST_TOP_DEG)
    else:
        whole = len(set(numbers)) >= scan.planned_cuts
    complete = whole and not (lost or part or scan.cut_short)
    site, site_notes = resolve_site(scan, name)
    time, time_notes = resolve_time(scan, name)
    beamwidth = scan.beamwidth_deg
    return Volume(
        site=site,
        time=time,
        sweeps=sweeps,
        format=scan.format,
        beamwidth_deg=round(beamwidth, 3) if beamwidth and 0.2 <= beamwidth <= 5 else 1.0,
        complete=complete,
        part=part,
        simulated=scan.simulated,
        notes=(*([] if complete else [INCOMPLETE]), *([_GAPS] if gaps else []), *scan.notes, *site_notes, *time_notes),
        cuts=tuple(numbers),
        planned_cuts=scan.planned_cuts,
        scan_id=scan.scan_id,
    )


def _is_spare(cut: Cut) -> bool:
    """A turn that the volume is whole without."""
    return _ELEVATION_DEG[1] < cut.elevation_deg < 91


def _sweep_of(cut: Cut, broken_off: bool, budget: GateBudget) -> tuple[Sweep | None, float]:
    circle = circle_of(cut.azimuths_deg)
    if circle is None or not _ELEVATION_DEG[0] <= cut.elevation_deg <= _ELEVATION_DEG[1]:
        return None, 0.0
    if broken_off and circle.missing_deg and not cut.closed:
        return None, 0.0
    moments = {}
    for name, moment in cut.moments.items():
        budget.take(len(circle.rows), moment.codes.shape[1])
        if field := field_of(name, moment, circle):
            moments[name] = field
    if not moments or ("dbz" in cut.moments and "dbz" not in moments):
        return None, 0.0
    nyquist = round(cut.nyquist_m_s, 3) if cut.nyquist_m_s and 1 <= cut.nyquist_m_s <= 200 else None
    return Sweep(round(float(cut.elevation_deg), 3), moments, nyquist), circle.missing_deg


def _nothing_usable(scan: Scan) -> InputError:
    if scan.cut_short or not scan.cuts:
        return InputError("the file is cut short before the end of its first sweep", "文件在第一层扫描结束前被截断")
    if not any(cut.moments for cut in scan.cuts):
        return no_reflectivity()
    return InputError(
        "no sweep is usable: the angles, gates or scaling in the file make no sense",
        "没有可用的扫描层：文件中的角度、距离库或定标参数不合理",
    )


def no_reflectivity() -> InputError:
    return InputError("the file holds no clutter-filtered reflectivity", "文件中没有（滤波后的）反射率因子")
