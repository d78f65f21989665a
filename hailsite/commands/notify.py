import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("url", metavar="URL", help="an Apprise URL, or the webhook address of a group's robot")
    parser.add_argument("--name", default="", help="for the admin pages; by default, the service's")
    parser.add_argument("--test", action="store_true", help="also send a test message")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from products.notices.models import duty_events
        from products.notices.recipients import recipient_at
        from products.notices.telling import tell_test

        recipient = recipient_at(args.url, duty_events(), name=args.name[:100])
        if args.test:
            tell_test(recipient)
        print(f"{recipient.name} gets the duty notices")
    return 0
