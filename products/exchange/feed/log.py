"""The order of changes.

Ids are drawn before a commit, so a reader that went by them would pass over a slow transaction. Instead one sealer at
a time moves the rows that it can see, which are committed, to the end of the log. Two changes of one row keep their
order, as the second waited for the first to commit. Nothing depends on transaction ids, so a dump restores as it was.
"""

from datetime import timedelta

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from products.common.database.locks import hold_for_transaction
from products.exchange.models import Change, PendingChange

_BATCH = 20_000
_COLUMNS = ", ".join(field.attname for field in Change._meta.fields if not field.primary_key)
_SEAL = f"""
    WITH moved AS (
        DELETE FROM exchange_pendingchange
        WHERE id = ANY(ARRAY(SELECT id FROM exchange_pendingchange ORDER BY id LIMIT %s)) RETURNING *
    )
    INSERT INTO exchange_change (sequence, {_COLUMNS})
    SELECT (SELECT coalesce(max(sequence), 0) FROM exchange_change) + row_number() OVER (ORDER BY id), {_COLUMNS}
    FROM moved
"""


def seal() -> bool:
    """Appends a batch of committed changes to the log. Returns whether more may be waiting."""
    if not PendingChange.objects.exists():
        return False
    with transaction.atomic(), connection.cursor() as cursor:
        hold_for_transaction("changes")  # in a statement of its own, so that the next sees the last sealer's work
        cursor.execute(_SEAL, [_BATCH])
        return cursor.rowcount == _BATCH


def seal_all() -> None:
    while seal():
        pass


def head() -> int:
    return Change.objects.order_by("-sequence").values_list("sequence", flat=True).first() or 0


def prune() -> None:
    """Removes old changes but the last of them, which a client that has missed nothing may still point at."""
    cutoff = timezone.now() - timedelta(days=settings.KEEP_CHANGES_DAYS)
    while True:
        oldest = list(Change.objects.order_by("sequence").values_list("sequence", "time")[:_BATCH])
        aged = next((index for index, (_, time) in enumerate(oldest) if time >= cutoff), len(oldest))
        if aged < 2:
            return
        Change.objects.filter(sequence__lt=oldest[aged - 1][0]).delete()
