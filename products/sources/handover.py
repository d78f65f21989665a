"""Handing a fetched file to the rest of the product."""

import posixpath

from django.db import InterfaceError, OperationalError

from products.ingest.receiving import Delivery, receive
from products.network.models import Site
from products.sources.files import File, name_under
from radar.formats.names import site_in

DATABASE_AWAY = (OperationalError, InterfaceError)
# These are no fault of the file, and would stop the next one as well.
CANNOT_STORE = (*DATABASE_AWAY, OSError)


def take_volume(data: bytes, file: File, root: str, site: Site | None = None) -> None:
    """The volume is named by its path under `root`, since a folder may be what names its radar."""
    name = name_under(root, file.path)
    fallback = site.code if site else site_in(posixpath.basename(root)) or ""
    receive(data, name, Delivery(site_code="" if site_in(name) else fallback))
