"""The environment that a model's columns give for a time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np

from radar.environment.derived import environment_of
from radar.environment.forecast import Column
from radar.environment.profile import Reported, Sounding, levels_from
from radar.model.environment import Environment, pack_rises
from radar.text import InputError, Text

MODEL_REACH = timedelta(hours=6)  # how far from a volume's time a field may be valid
LAPSE_C_KM = 6.5
MOST_EXTRAPOLATED_KM = 1.0
_BLENDED = ("h0_km", "h20_km", "wet_bulb_zero_km", "shear_0_6_m_s", "steering_east_m_s", "steering_north_m_s")
_FROZEN = Text("the model's whole column is below 0 °C", "模式中整层大气均低于 0 °C")


def modelled_environment(
    columns: Sequence[Column], time: datetime, altitude_km: float, any_age: bool = False
) -> tuple[Environment | None, list[Text]]:
    """From the newest run that has fields on both sides of the time, and else from the nearest field.

    Without an answer, the notes say why. `altitude_km` is the ground where the model has no terrain of its own.
    """
    near = [one for one in columns if any_age or abs(one.valid - time) <= MODEL_REACH]
    usable, reasons = [], []
    for column in sorted(near, key=lambda one: abs(one.valid - time)):
        try:
            usable.append((_environment(column, altitude_km), column))
        except InputError as error:
            reasons.append(
                Text(
                    f"the {column.model} model was not used: {error.text.en}",
                    f"未采用 {column.model} 模式：{error.text.zh}",
                )
            )
    if not usable:
        return None, reasons[:1]

    def run_of(pair: tuple[Environment, Column]) -> tuple[float, str]:
        return -pair[1].run.timestamp(), pair[1].model

    runs = (_at(list(own), time) for _, own in groupby(sorted(usable, key=run_of), run_of))
    chosen, shares = min(runs, key=lambda found: abs((found[0].time or time) - time))
    if rises_km := [share * column.rises_km() for column, share in shares if column.rises_km]:
        chosen = replace(chosen, rises=pack_rises(np.sum(rises_km, axis=0)))
    return chosen, [_FROZEN] if chosen.h0_km <= _ground_km(usable[0][1], altitude_km) + 1e-3 else []


def _at(run: list[tuple[Environment, Column]], time: datetime) -> tuple[Environment, list[tuple[Column, float]]]:
    """The air of one run, whose fields come nearest in time first, and the share that each column has in it."""
    airs, columns = zip(*run, strict=True)
    seconds = [(column.valid - time).total_seconds() for column in columns]
    other = next((index for index, apart in enumerate(seconds) if apart * seconds[0] < 0), None)
    if other is None or abs(seconds[other] - seconds[0]) > 2 * MODEL_REACH.total_seconds():
        return airs[0], [(columns[0], 1.0)]
    share = seconds[0] / (seconds[0] - seconds[other])
    pairs = {name: (getattr(airs[0], name), getattr(airs[other], name)) for name in _BLENDED}
    blend = {name: round(a + share * (b - a), 3) for name, (a, b) in pairs.items() if a is not None and b is not None}
    return replace(airs[0], time=time, **blend), [(columns[0], 1 - share), (columns[other], share)]


def _ground_km(column: Column, altitude_km: float) -> float:
    return max(column.values.get(("ground_km", 0), altitude_km), 0)


def _environment(column: Column, altitude_km: float) -> Environment:
    if not column.values:
        raise InputError("the radar is outside its grid", "雷达在其网格范围之外")
    pressures_hpa = {pressure_hpa for _, pressure_hpa in column.values if pressure_hpa}
    levels = levels_from(_reported(column, pressure_hpa) for pressure_hpa in pressures_hpa)
    ground_km = _ground_km(column, altitude_km)
    with_temperature = [level for level in levels if level.temperature_c is not None]
    if sum(level.height_km > ground_km for level in with_temperature) < 2:
        raise InputError(
            "it needs heights, and temperature on two or more levels above the ground",
            "需要高度场，以及地面以上至少两层的温度",
        )
    # A model fills the levels under its ground with made-up air. They serve only to find the values at the ground.
    above = [level for level in levels if level.height_km > ground_km]
    lowest = with_temperature[0]
    if lowest.height_km - ground_km <= MOST_EXTRAPOLATED_KM:
        heights_km, temperatures_c = np.array([(one.height_km, one.temperature_c) for one in with_temperature]).T
        ground_c = np.interp(ground_km, heights_km, temperatures_c) + LAPSE_C_KM * max(lowest.height_km - ground_km, 0)
        first = above[0]
        pressure_hpa = first.pressure_hpa * math.exp((first.height_km - ground_km) / 8)
        above.insert(0, replace(first, pressure_hpa=pressure_hpa, height_km=ground_km, temperature_c=float(ground_c)))
    elif max(level.temperature_c or 0 for level in with_temperature) < 0:
        raise InputError("it lacks the levels under 0 °C", "缺少 0 °C 层以下的层次")
    try:
        found = environment_of(Sounding(column.model, column.valid, None, None, tuple(above)))
    except InputError:
        raise InputError("it lacks the levels around 0 °C or −20 °C", "缺少 0 °C 或 −20 °C 附近的层次") from None
    if above[0].height_km > ground_km:  # shear counts from the ground
        found = replace(found, shear_0_6_m_s=None)
    return replace(found, source="model", run=column.run, cape_j_kg=None)  # the levels lie too far apart for CAPE


def _reported(column: Column, pressure_hpa: float) -> Reported:
    height_km, temperature_c, humidity, east_m_s, north_m_s = (
        column.values.get((quantity, pressure_hpa), math.nan)
        for quantity in ("height_km", "temperature_c", "humidity_percent", "east_m_s", "north_m_s")
    )
    magnus = math.log(np.clip(humidity, 1, 100) / 100) + 17.67 * temperature_c / (temperature_c + 243.5)
    from_deg = math.degrees(math.atan2(-east_m_s, -north_m_s)) % 360
    dew_point_c = 243.5 * magnus / (17.67 - magnus)
    return Reported(pressure_hpa, height_km, temperature_c, dew_point_c, from_deg, math.hypot(east_m_s, north_m_s))
