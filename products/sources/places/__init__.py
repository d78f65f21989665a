"""The kinds of place that files are fetched from, behind one interface."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from products.sources.address import parse
from products.sources.models import Source
from products.sources.places.base import Place
from products.sources.places.folder import Folder


@contextmanager
def visit(source: Source) -> Iterator[Place]:
    """Logs in. A first SFTP visit sets `source.host_key`, for the caller to store."""
    # Imported here, as the web server and the watcher seldom or never need their libraries.
    from products.sources.places.ftp import Ftp
    from products.sources.places.http import Http
    from products.sources.places.sftp import Sftp

    kinds: dict[str, type[Place]] = {"": Folder, "ftp": Ftp, "sftp": Sftp, "http": Http, "https": Http}
    address = parse(source.address)
    with closing(kinds[address.scheme](address)) as place:
        place.open(source)
        yield place
