"""Storing a weather model's fields, and reading the columns over a radar. New fields change no stored result."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from numpy.typing import NDArray

from products.common.database.locks import hold_for_transaction
from products.network.loaded import Loaded
from products.network.models import Forecast, Site
from radar.environment import forecast as science
from radar.environment.around import rises_km
from radar.environment.forecast_files import read_forecasts
from radar.environment.modelled import MODEL_REACH
from radar.text import Text
from radar.volume import Site as Radar

_CHINA = (70.0, 0.0, 140.0, 56.0)
_MOST_POINTS = 20_000  # a larger global grid is cut to China and the radars
_MARGIN_DEG = 5  # around them, so that every cell has the model's own values
_MOST_RUNS = 3
_KEPT_FOR, _SUPERSEDED_AFTER = timedelta(days=30), timedelta(days=2)
_NAMES = {
    "temperature_c": Text("temperature", "温度"),
    "height_km": Text("height", "高度"),
    "humidity_percent": Text("humidity", "湿度"),
    "east_m_s": Text("wind", "风"),
}


def import_forecasts(data: bytes, name: str) -> Loaded:
    """Counts fields. They join those already stored for the same run and time."""
    forecasts, skipped = read_forecasts(data, name)
    places = [_CHINA[:2], _CHINA[2:], *Site.objects.values_list("longitude", "latitude")]
    longitudes, latitudes = zip(*places, strict=True)
    box = (
        min(longitudes) - _MARGIN_DEG,
        min(latitudes) - _MARGIN_DEG,
        max(longitudes) + _MARGIN_DEG,
        max(latitudes) + _MARGIN_DEG,
    )
    with transaction.atomic():
        hold_for_transaction("forecasts")
        for new in forecasts:
            key: dict[str, Any] = {"model": new.model, "run": new.run, "valid": new.valid}
            cut = tuple(one.within(*box) if one.values.size > _MOST_POINTS else one for one in new.fields)
            old = [science.unpack_fields(bytes(row.data)) for row in Forecast.objects.filter(**key)]
            (whole,) = science.gathered(science.Forecast(new.model, new.run, new.valid, part) for part in (*old, cut))
            packed = {"data": science.pack_fields(whole.fields), "field_count": len(whole.fields)}
            Forecast.objects.update_or_create(**key, defaults=packed)
    return Loaded(sum(len(one.fields) for one in forecasts), list(map(_account, forecasts)), skipped)


def _account(forecast: science.Forecast) -> Text:
    counts = [(name, sum(one.quantity == key for one in forecast.fields)) for key, name in _NAMES.items()]
    en, zh = ", ".join(f"{n.en} {c}" for n, c in counts if c), "，".join(f"{n.zh} {c}" for n, c in counts if c)
    run, valid = (f"{time:%Y-%m-%d %H:%M} UTC" for time in (forecast.run, forecast.valid))
    return Text(
        f"{forecast.model}, run {run}, valid {valid}; levels: {en}",
        f"{forecast.model}，起报 {run}，预报 {valid}；层数：{zh}",
    )


def columns_for(site: Site, time: datetime) -> list[science.Column]:
    near = Forecast.objects.filter(valid__range=(time - MODEL_REACH, time + MODEL_REACH))
    rows = list(near.order_by("-run", "model").values_list("model", "run", "pk", "updated_at"))
    runs = list(dict.fromkeys(row[:2] for row in rows))[:_MOST_RUNS]
    return [_column(*row[2:], site.as_radar()) for row in rows if row[:2] in runs]


@lru_cache(4096)
def _column(pk: int, updated_at: datetime, radar: Radar) -> science.Column:
    column = _forecast(pk, updated_at).column(radar.longitude or 0, radar.latitude or 0)
    return replace(column, rises_km=partial(_rises_km, pk, updated_at, radar))


@lru_cache(1024)
def _rises_km(pk: int, updated_at: datetime, radar: Radar) -> NDArray[np.float64]:
    return rises_km(_forecast(pk, updated_at), radar)


@lru_cache(12)
def _forecast(pk: int, _updated_at: datetime) -> science.Forecast:
    row = Forecast.objects.get(pk=pk)
    return science.Forecast(row.model, row.run, row.valid, science.unpack_fields(bytes(row.data)))


def remove_old_forecasts() -> None:
    """A result keeps its own heights, so only a volume that is processed again could need these."""
    now = timezone.now()
    newer = Forecast.objects.filter(
        model=OuterRef("model"),
        valid=OuterRef("valid"),
        run__gt=OuterRef("run"),
        field_count__gte=OuterRef("field_count"),
    )
    superseded = Q(Exists(newer), updated_at__lt=now - _SUPERSEDED_AFTER)
    Forecast.objects.filter(superseded | Q(updated_at__lt=now - _KEPT_FOR)).defer("data").delete()
