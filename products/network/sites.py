"""Filling the site table, from a file of sites or from a volume's own header."""

from django.db import transaction

from products.network.models import Site
from radar import volume
from radar.tables.sites import read_sites


@transaction.atomic
def import_sites(data: bytes) -> int:
    """Adds or updates the table's radars. An empty name or band leaves the stored one alone."""
    listed = read_sites(data)
    for site in listed:
        Site.objects.update_or_create(code=site.code, defaults=_fields(site))
    return len(listed)


def site_for(header: volume.Site, simulated: bool) -> Site | None:
    """The table's entry for a volume's radar. A radar that is new but tells its own position is added."""
    if not header.located:
        return Site.objects.filter(code=header.code).first()
    return Site.objects.get_or_create(code=header.code, defaults=_fields(header) | {"simulated": simulated})[0]


def _fields(site: volume.Site) -> dict[str, object]:
    optional = {"name": site.name[:100], "band": site.band}
    position = {"latitude": site.latitude, "longitude": site.longitude, "altitude_m": site.altitude_m}
    return {**position, **{name: value for name, value in optional.items() if value}}
