"""The entries that a suppression post's crew makes through its own link. They have no author."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from products.watched.models import PostEntry, WatchedPlace

UNDO_WITHIN = timedelta(minutes=10)
_SAME_TAP = timedelta(minutes=1)
_SHOWN_FOR = timedelta(hours=12)


def tapped_entries(post: WatchedPlace) -> QuerySet[PostEntry]:
    """Newest first. What forecasters have written is not for the link."""
    return post.log.filter(author=None, created_at__gte=timezone.now() - _SHOWN_FOR).order_by("-pk")


@transaction.atomic
def tap(post: WatchedPlace, step: str, storm: int | None) -> None:
    """A second tap on a slow connection makes no second entry."""
    WatchedPlace.objects.select_for_update().get(pk=post.pk)
    now = timezone.now()
    if not tapped_entries(post).filter(step=step, struck_out=False, created_at__gt=now - _SAME_TAP).exists():
        post.log.create(step=step, since=now, created_at=now, storm=storm)


def undo(post: WatchedPlace, pk: int) -> None:
    tapped_entries(post).filter(pk=pk, created_at__gte=timezone.now() - UNDO_WITHIN).update(struck_out=True)
