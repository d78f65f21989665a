from django.db import transaction

from products.accounts.models import User
from products.common.database.locks import hold_for_transaction
from products.common.roles import Role


@transaction.atomic
def create_first_admin() -> str | None:
    """The password of a new `admin`, or None where an administrator can already log in."""
    hold_for_transaction("first admin")
    if any(user.has_usable_password() for user in User.objects.filter(role=Role.ADMIN)):
        return None
    admin = User.named("admin", Role.ADMIN)
    admin.role = Role.ADMIN
    return admin.set_random_password()
