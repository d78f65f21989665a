"""Storing terrain, and each radar's horizon."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import zstandard
from django.contrib.gis.geos import Polygon
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from numpy.typing import NDArray

from products.common.storage import using_storage
from products.network.models import Site, SiteHorizon, TerrainTile
from radar.environment.terrain import Tile, horizon_of, read_tile, read_tiles
from radar.model.horizon import HOLE, RANGES, STEP_KM, Horizon

_OVERVIEW_STEP_DEG, _MOST_OVERVIEW_POINTS = 1 / 300, 3000


@transaction.atomic
def import_terrain(data: bytes, name: str) -> int:
    """A tile replaces one that covers the same box. Stored results stay as they are."""
    count = 0
    for tile, content in read_tiles(data, name):
        box = Polygon.from_bbox(tile.box)
        TerrainTile.objects.filter(geometry__same_as=box).delete()
        stored = default_storage.save(f"terrain/{hashlib.sha256(content).hexdigest()[:32]}", ContentFile(content))
        own_name = PurePosixPath(tile.name).name[-255:]
        TerrainTile.objects.create(name=own_name, file=stored, geometry=box, overview=_overview(tile))
        count += 1
    return count


@receiver(post_delete, sender=TerrainTile)
def remove_file(instance: TerrainTile, **_: Any) -> None:
    transaction.on_commit(lambda: default_storage.delete(instance.file.name or ""))


def horizon_for(site: Site, keep: bool = True) -> Horizon | None:
    """Worked out when the radar's position or the tiles around it have changed, and stored if `keep` is true."""
    reach_deg = RANGES * STEP_KM / 110
    east_deg = reach_deg / max(np.cos(np.radians(abs(site.latitude) + reach_deg)), 0.1)
    around = (
        site.longitude - east_deg,
        site.latitude - reach_deg,
        site.longitude + east_deg,
        site.latitude + reach_deg,
    )
    ids = list(
        TerrainTile.objects.filter(geometry__bboverlaps=Polygon.from_bbox(around))
        .order_by("pk")
        .values_list("pk", flat=True)
    )
    if not ids:
        return None
    # Earlier releases stored the angles without the ground, and the last words have such a row made again.
    made_from = f"{site.latitude} {site.longitude} {site.altitude_m} {ids} with ground"
    if not (row := SiteHorizon.objects.filter(site=site.pk, made_from=made_from).first()):
        horizon = horizon_of(site.as_radar(), _tiles(ids))
        if not keep:
            return horizon
        made = {"made_from": made_from, "data": horizon.packed() if horizon else None}
        row = SiteHorizon.objects.update_or_create(site=site, defaults=made)[0]
    return Horizon.unpacked(bytes(row.data)) if row.data else None


def _tiles(ids: list[int]) -> Iterator[Tile]:
    for row in TerrainTile.objects.filter(pk__in=ids).defer("overview"):
        with using_storage(), row.file.open("rb") as file:
            data = file.read()
        yield read_tile(data, row.name)


def _overview(tile: Tile) -> bytes:
    west, south, east, north = tile.box
    columns, rows = (
        min(max(round(span / _OVERVIEW_STEP_DEG), 1), _MOST_OVERVIEW_POINTS) + 1
        for span in (east - west, north - south)
    )
    heights_m = tile.heights_at(*np.meshgrid(np.linspace(west, east, columns), np.linspace(north, south, rows)))
    return zstandard.compress(np.append(columns, np.nan_to_num(heights_m, nan=HOLE)).astype("<i2").tobytes())


@lru_cache(200)
def overview_m(pk: int) -> NDArray[np.float16]:
    """A tile's heights about every 350 m, from edge to edge with the northern row first. NaN is a hole."""
    numbers = np.frombuffer(zstandard.decompress(TerrainTile.objects.get(pk=pk).overview), "<i2")
    return np.where(numbers[1:] == HOLE, np.nan, numbers[1:]).astype(np.float16).reshape(-1, numbers[0])
