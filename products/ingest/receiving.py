"""The one way in for radar files. When `receive` returns, the file is on disk and has a row."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

import msgspec
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from products.common.access import Action, Person, Refused, check
from products.common.database.locks import hold_for_transaction
from products.ingest import handover
from products.ingest.models import Volume, status_fields
from products.ingest.queueing import requeue, send
from products.network.models import Site
from radar.formats import members
from radar.formats.compression import method_of
from radar.formats.names import site_in
from radar.formats.wrapping import unpack_one
from radar.model.environment import Environment
from radar.text import InputError, Text


@dataclass(frozen=True)
class Delivery:
    """What the sender says of the files."""

    sender: Any = None
    site_code: str = ""  # for files that do not name their radar
    environment: Environment | None = None
    replay: bool = False
    limited: Person | None = None  # the sender, if they may name and give heights to only their office's radars


_PLAIN = Delivery()


def receive(data: bytes, name: str, delivery: Delivery = _PLAIN) -> list[Volume]:
    """The volume in a file, or those in an archive of several; never none. A file seen before gives its old row.

    Raises OSError where the file cannot be stored, as on a full disk.
    """
    whole = _opened(data, name)
    if not whole.refusal or not (files := _bundled(data, name)):
        return [_receive_one(whole, delivery)]
    volumes = []
    try:
        for member_name, member in files:
            volumes.append(_receive_one(_opened(member, member_name), delivery))
    except InputError as error:  # the rest of an archive is unreadable, so it is kept whole
        volumes.append(_receive_one(whole._replace(refusal=error.text), delivery))
    return volumes


class _File(NamedTuple):
    name: str
    data: bytes
    inner_name: str  # this and the payload are what lies inside any wrapping
    payload: bytes
    refusal: Text | None = None


def _opened(data: bytes, name: str) -> _File:
    name = re.sub(r"[\x00-\x1f\ud800-\udfff]", "\ufffd", name)[-255:]
    try:
        return _File(name, data, *unpack_one(data, name))
    except InputError as error:
        return _File(name, data, name, data, error.text)


def _bundled(data: bytes, name: str) -> Iterator[tuple[str, bytes]] | None:
    """The files of an archive of several."""
    entries = members(data, name)
    try:
        first = list(islice(entries, 2))
    except InputError:
        return None
    return chain(first, entries) if len(first) == 2 else None


def _receive_one(file: _File, delivery: Delivery) -> Volume:
    name, data, inner_name, payload, refusal = file
    fingerprint = hashlib.sha256(payload).hexdigest()
    code = delivery.site_code or site_in(inner_name) or site_in(name) or ""
    environment = msgspec.to_builtins(delivery.environment)
    if delivery.limited and (environment or delivery.site_code):
        _check_radars(delivery.limited, code, fingerprint)
    with transaction.atomic():
        hold_for_transaction("fingerprint", int(fingerprint[:8], 16))
        for known in Volume.objects.filter(fingerprint=fingerprint).order_by("pk"):
            # Some formats name their radar only in the file's name, so the same bytes may be another radar's.
            if not code or not known.given_site_code or code in (known.given_site_code, known.site_code):
                return _receive_again(known, data, code, environment)
        volume = Volume.objects.create(
            name=name,
            file=_store(data, fingerprint),
            size_bytes=len(data),
            fingerprint=fingerprint,
            sender=delivery.sender,
            replay=delivery.replay,
            given_site_code=code,
            given_environment=environment,
            **(status_fields(Volume.Status.REJECTED, refusal) if refusal else {}),
        )
        if not refusal:
            if method_of(data) == "bzip2":
                handover.leave(volume, inner_name, payload)
            send(volume)
        return volume


def _check_radars(sender: Person, code: str, fingerprint: str) -> None:
    """As far as the radar is known before the file is read. The worker checks the one that the file itself names."""
    known = Volume.objects.filter(fingerprint=fingerprint)
    for site in Site.objects.filter(Q(code=code) | Q(pk__in=known.values("site"))):
        check(sender, Action.CHANGE, site)
    if known.filter(site=None).exclude(sender=sender.user).exists():
        raise Refused(_("Someone else has sent this file, and its radar is not known yet. Wait until it is processed."))


def _receive_again(known: Volume, data: bytes, code: str, environment: object) -> Volume:
    """Takes from a repeated file whatever the first lacked."""
    volume, changes = known.standing, dict[str, object]()
    if not known.file:
        changes["file"] = _store(data, known.fingerprint)
    if code and not known.given_site_code and known.waits_for == Volume.Wait.SITE:
        changes["given_site_code"] = code
    Volume.objects.filter(pk=known.pk).update(**changes)
    new_heights = environment is not None and environment != volume.given_environment
    if new_heights:
        Volume.objects.filter(pk=volume.pk).update(given_environment=environment)
    if changes or new_heights or volume.status == Volume.Status.FAILED:
        requeue(Volume.objects.filter(pk=volume.pk))
        volume.refresh_from_db()
    return volume


def _store(data: bytes, fingerprint: str) -> str:
    return default_storage.save(f"received/{timezone.now():%Y/%m/%d}/{fingerprint[:32]}", ContentFile(data))
