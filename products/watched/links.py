"""Signed links, for people who have no login."""

from django.core.signing import BadSignature, Signer
from django.http import Http404
from django.utils.crypto import salted_hmac

from products.watched.models import Question, WatchedPlace


class _ShortSigner(Signer):
    """A link must fit into a short message. 96 bits cannot be guessed."""

    def signature(self, value: bytes | str, key: str | bytes | None = None) -> str:
        return salted_hmac(self.salt, value, key or self.key, algorithm="sha256").hexdigest()[:24]


def place_path(place: WatchedPlace) -> str:
    return f"/p/{_ShortSigner(salt='place', sep='.').sign(str(place.pk))}/"


def question_path(question: Question) -> str:
    return f"/q/{_ShortSigner(salt='question', sep='.').sign(str(question.pk))}/"


def signed_id(token: str, salt: str) -> int:
    try:
        return int(_ShortSigner(salt=salt, sep=".").unsign(token))
    except BadSignature:
        raise Http404 from None
