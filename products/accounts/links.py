"""Where the links in notices and on printed codes lead."""

import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http.request import validate_host
from django.utils.translation import gettext as _

from products.accounts.models import LinkAddress


def chosen_url() -> str:
    """The address that an operator has set or an admin has entered. It is empty if nobody has."""
    return settings.PUBLIC_URL or LinkAddress.objects.values_list("url", flat=True).first() or ""


def link_url() -> str:
    return chosen_url() or settings.LINK_URL


def checked(text: str) -> str:
    """The address without its last slash. Raises ValidationError if a phone could not open a link to it."""
    try:
        parts = urlsplit(text.strip().rstrip("/"))
        host, _port = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or parts.scheme not in ("http", "https") or "@" in parts.netloc or not _is_plain(text.strip()):
        raise ValidationError(_("Give an address such as http://10.0.0.5:8000."))
    if parts.path or parts.query or parts.fragment:
        raise ValidationError(_("Give the server's address alone, with no page after it."))
    if _means_this_machine(host):
        raise ValidationError(
            _("Only this machine can open %(host)s. Give its address on the network."), params={"host": host}
        )
    if not validate_host(f"[{host}]" if ":" in host else host, settings.ALLOWED_HOSTS):
        raise ValidationError(
            _("The server does not answer to %(host)s. Start it with --host 0.0.0.0, or set HAILSITE_URL."),
            params={"host": host},
        )
    return f"{parts.scheme}://{parts.netloc}"


def _is_plain(text: str) -> bool:
    return len(text) <= LinkAddress.LONGEST and text.isprintable() and " " not in text


def _means_this_machine(host: str) -> bool:
    with suppress(ValueError):
        address = ipaddress.ip_address(host)
        return address.is_loopback or address.is_unspecified
    return host == "localhost" or host.endswith(".localhost")
