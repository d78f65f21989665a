import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("url", metavar="URL", help="an Apprise URL, or the webhook address of a group's robot")
    parser.add_argument("--name", default="", help="for the admin pages; by default, the service's")
    parser.add_argument("--test", action="store_true", help="also send a test message")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from products.notices.models import duty_events
        from products.notices.publisher import publish_test
        from products.notices.recipients import recipient_at

        recipient = recipient_at(args.url, duty_events(), name=args.name[:100])
        print(f"{recipient.name} gets the duty notices")
        if args.test and not publish_test(recipient):
            print("It is not active, so it gets no test message. Change that under Admin → Recipients.")
    return 0
