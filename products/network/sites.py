"""Filling the site table, from a file of sites or from a volume's own header."""

from collections.abc import Sequence

from django.contrib.gis.geos import Point
from django.db import transaction

from products.network.models import Site
from radar import volume
from radar.tables.rows import some_of
from radar.tables.sites import SAME_PLACE_KM, apart_km
from radar.text import InputError, Text


@transaction.atomic
def import_sites(listed: Sequence[volume.Site], confirmed: bool = False) -> int:
    """Adds or updates the radars. An empty name or band leaves the stored one alone.

    Nothing is stored if the table moves a radar far, or contradicts its files, unless that is `confirmed`.
    """
    stored = Site.objects.in_bulk([site.code for site in listed], field_name="code")
    doubts = {site.code: doubt for site in listed if site.code in stored and (doubt := _doubt(site, stored[site.code]))}
    if doubts and not confirmed:
        said = some_of(list(doubts.values()))
        raise InputError(
            f"{said.en}. Nothing was stored. If the table is right, confirm it (--confirm) and load it again",
            f"{said.zh}。未作任何更改。如站点表无误，请确认（--confirm）后重新导入",
        )
    for site in listed:
        Site.objects.update_or_create(
            code=site.code, defaults=_fields(site) | ({"overrules_files": True} if site.code in doubts else {})
        )
    return len(listed)


def _doubt(listed: volume.Site, stored: Site) -> Text | None:
    place = f"{listed.latitude:.4f}, {listed.longitude:.4f}"
    if (moved_km := apart_km(listed, stored.as_radar())) > SAME_PLACE_KM:
        return Text(
            f"{listed.code} would move {moved_km:.0f} km, to {place}",
            f"{listed.code} 将移动 {moved_km:.0f} km 至 {place}",
        )
    if stored.file_position and not stored.overrules_files:
        in_files = volume.Site(listed.code, "", stored.file_position.y, stored.file_position.x)
        if (distance_km := apart_km(listed, in_files)) > SAME_PLACE_KM:
            return Text(
                f"{listed.code} at {place} is {distance_km:.0f} km from where its files put it",
                f"{listed.code} 的位置 {place} 与其文件中的位置相距 {distance_km:.0f} km",
            )
    return None


def site_for(header: volume.Site, simulated: bool) -> Site | None:
    """The table's entry for a volume's radar. A radar that is new but tells its own position is added."""
    if header.located:
        site = Site.objects.get_or_create(code=header.code, defaults=_fields(header) | {"simulated": simulated})[0]
    elif not (site := Site.objects.filter(code=header.code).first()):  # type: ignore[assignment]
        return None
    if header.latitude is not None and header.longitude is not None:
        position = Point(header.longitude, header.latitude, srid=4326)
        if site.file_position != position:
            Site.objects.filter(pk=site.pk).update(file_position=position)
    return site


def unsaved_site(header: volume.Site, simulated: bool) -> Site:
    """The entry that `site_for` would add for a new radar."""
    position = Point(header.longitude, header.latitude, srid=4326)
    return Site(code=header.code or "", simulated=simulated, geometry=position, **_fields(header))


def _fields(site: volume.Site) -> dict[str, object]:
    optional = {"name": site.name[:100], "band": site.band}
    position = {"latitude": site.latitude, "longitude": site.longitude, "altitude_m": site.altitude_m}
    return {**position, **{name: value for name, value in optional.items() if value}}
