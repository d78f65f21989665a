import argparse

from hailsite.commands.token import ROLES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name")
    parser.add_argument("--role", choices=ROLES, help="create the user with this role if new")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from axes.utils import reset

        from products.accounts.models import User

        print(User.named(args.name, args.role).set_random_password())
        reset(username=args.name)
    return 0
