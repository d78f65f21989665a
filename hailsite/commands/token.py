import argparse

ROLES = ("admin", "forecaster", "observer", "feeder", "exporter")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="the user that it belongs to, who is created if new")
    parser.add_argument("--role", required=True, choices=ROLES)


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from products.accounts.models import Token, User

        print(Token.issue(User.named(args.name, args.role), args.role))
    return 0
