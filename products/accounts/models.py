import hashlib
import secrets
from typing import Any

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from products.common.roles import Role
from products.network.areas import AreaLimited
from products.network.models import Office
from radar.text import InputError


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=10, choices=Role, default=Role.OBSERVER)
    office = models.ForeignKey(
        Office,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("office"),
        help_text=_("A forecaster acts only for this office. A forecaster with no office acts for every office."),
    )

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding and self.is_superuser:  # as `createsuperuser` makes them
            self.role = Role.ADMIN
        self.is_staff = self.is_superuser = self.role == Role.ADMIN
        if User.objects.filter(pk=self.pk).exclude(role=self.role).exists():
            self.tokens.revoke()  # they carry the rights of the old role
        super().save(*args, **kwargs)

    @classmethod
    def named(cls, name: str, role: str | None = None) -> "User":
        """The user of that name. Given a role, a missing one is created, with no password."""
        if user := cls.objects.filter(username=name).first():
            return user
        if role is None:
            raise InputError(f"there is no user {name!r}; give --role to create one", f"没有用户 {name!r}")
        try:
            cls._meta.get_field("username").clean(name, None)  # type: ignore[union-attr]
        except ValidationError:
            raise InputError(
                f"{name!r} cannot be a user's name: use up to 150 letters, digits and @.+-_",
                f"{name!r} 不能用作用户名：只能包含字母、数字和 @.+-_，最多 150 个字符",
            ) from None
        return cls.objects.create_user(name, role=role)

    def set_random_password(self) -> str:
        password = secrets.token_urlsafe(12)
        self.set_password(password)
        self.save()
        return password


class TokenQuerySet(models.QuerySet["Token"]):
    def revoke(self) -> int:
        return self.filter(revoked_at=None).update(revoked_at=timezone.now())


class Token(AreaLimited):
    """An API key. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    role = models.CharField(_("role"), max_length=10, choices=Role)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    prefix = models.CharField(_("first characters"), max_length=6, editable=False)
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True, editable=False)

    objects = TokenQuerySet.as_manager()

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return f"{self.user} {self.prefix}…"

    @classmethod
    def issue(cls, user: User, role: str, *, admin_code: str = "", in_bbox: str = "") -> str:
        return cls(user=user, role=role, admin_code=admin_code, in_bbox=in_bbox).save_with_new_key()

    @classmethod
    def find(cls, key: str) -> "Token | None":
        valid = cls.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
        return valid.filter(digest=_digest(key)).first()

    def save_with_new_key(self) -> str:
        key = secrets.token_hex(24)
        self.digest, self.prefix = _digest(key), key[:6]
        self.save()
        return key


class LinkAddress(models.Model):
    """The address of this server that an admin has entered. There is at most one row."""

    LONGEST = 100
    url = models.CharField(max_length=LONGEST)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_link_address")]

    def __str__(self) -> str:
        return self.url


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
