import argparse

ROLES = ("admin", "forecaster", "observer", "feeder", "exporter")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="the user that it belongs to, who is created if new")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--role", choices=ROLES)
    action.add_argument("--revoke", action="store_true", help="revoke every token of this user instead")
    parser.add_argument("--admin-code", default="", metavar="CODE,…", help="limit it to reading these divisions")
    parser.add_argument("--in-bbox", default="", metavar="W,S,E,N", help="limit it to reading this box")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from products.accounts.models import Token, User

        if args.revoke:
            print(f"Tokens revoked: {Token.objects.filter(user=User.named(args.name)).revoke()}")
        else:
            area = {name: _checked(name, getattr(args, name)) for name in ("admin_code", "in_bbox")}
            print(Token.issue(User.named(args.name, args.role), args.role, **area))
    return 0


def _checked(name: str, value: str) -> str:
    from django.core.exceptions import ValidationError
    from django.utils import translation

    from products.accounts.models import Token
    from radar.text import InputError

    try:
        Token(**{name: value}).clean_fields(exclude={field.name for field in Token._meta.fields} - {name})
    except ValidationError as error:
        causes = []
        for language in ("en", "zh-hans"):
            with translation.override(language):
                causes.append(f"--{name.replace('_', '-')}: {error.messages[0]}")
        raise InputError(*causes) from None
    return value
