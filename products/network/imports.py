"""The kinds of file, other than radar volumes, that the upload page and the API take."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.core.files.uploadedfile import UploadedFile
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from products.common.access import Action, Person, restrict
from products.common.roles import ADMINS, FEEDERS, Roles
from products.network.boundaries import store
from products.network.boundaries.files import Options, file_divisions
from products.network.environment.forecasts import import_forecasts
from products.network.environment.soundings import import_soundings
from products.network.environment.terrain import import_terrain
from products.network.loaded import Loaded
from products.network.models import Site
from products.network.offices.table import import_offices
from products.network.places.files import file_places
from products.network.places.store import store_places
from products.network.sites import import_sites
from radar.tables.decoding import MAX_BYTES, check_size
from radar.tables.sites import read_site_table


@dataclass(frozen=True)
class Upload:
    """A file, and what its sender says of it. Each kind reads only what it needs."""

    file: UploadedFile
    site: Site | None = None
    time: datetime | None = None
    confirm: bool = False
    datum: str = "wgs84"
    sender: Person | None = None

    def table(self) -> bytes:
        check_size(data := self.file.read(MAX_BYTES + 1))
        return data

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / Path(self.file.name or "file").name[-60:]
            with path.open("wb") as file:
                file.writelines(self.file.chunks())
            yield path


@dataclass(frozen=True)
class FileKind:
    label: str | Promise
    formats: str | Promise
    load: Callable[[Upload], Loaded]
    roles: Roles = ADMINS
    options: tuple[str, ...] = ()  # the fields of an Upload that it reads
    for_all_radars: bool = False  # whether it changes the results of every radar

    def is_open_to(self, person: Person) -> bool:
        if person.role not in self.roles:
            return False
        if not (self.for_all_radars and person.office):
            return True
        real = Site.objects.filter(simulated=False)
        return restrict(real, person, Action.CHANGE).count() == real.count()


def _sites(upload: Upload) -> Loaded:
    table = read_site_table(upload.table())
    return Loaded(import_sites(table.sites, upload.confirm), table.account)


def _boundaries(upload: Upload) -> Loaded:
    with upload.on_disk() as path:
        divisions, account = file_divisions(path, Options(datum=upload.datum))
    return Loaded(store.store(divisions).total(), account.taken, account.skipped)


def _places(upload: Upload) -> Loaded:
    with upload.on_disk() as path:
        places, account = file_places(path, Options(datum=upload.datum))
    return Loaded(store_places(places).total(), account.taken, account.skipped)


# A later app may add its own.
KINDS = {
    "model": FileKind(
        _("Model fields"),
        _("GRIB, or MICAPS diamond 4: temperature and height on pressure levels."),
        lambda upload: import_forecasts(upload.file.read(), upload.file.name or ""),
        FEEDERS,
        for_all_radars=True,
    ),
    "sounding": FileKind(
        _("Soundings"),
        _("MICAPS diamond 5, Wyoming, SPC, IGRA 2, or a table of levels."),
        lambda upload: import_soundings(upload.table(), upload.site, upload.time, sender=upload.sender),
        FEEDERS,
        ("site", "time"),
    ),
    "sites": FileKind(
        _("Table of radars"),
        _("CSV or Excel with code, latitude, longitude and altitude."),
        _sites,
        options=("confirm",),
    ),
    "boundaries": FileKind(
        _("Boundaries"), _("GeoJSON, a GeoPackage or a zipped Shapefile."), _boundaries, options=("datum",)
    ),
    "offices": FileKind(
        _("Table of offices"),
        _("CSV or Excel with name and administrative code. Load the boundaries first."),
        lambda upload: import_offices(upload.table()),
    ),
    "places": FileKind(
        _("Townships and stations"),
        _("A table with name, latitude and longitude; or GeoJSON, a GeoPackage or a zipped Shapefile."),
        _places,
        options=("datum",),
    ),
    "terrain": FileKind(
        _("Terrain"),
        _("SRTM .hgt tiles or GeoTIFF, plain or zipped."),
        lambda upload: Loaded(import_terrain(upload.file.read(), upload.file.name or "")),
    ),
}
