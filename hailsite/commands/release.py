import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--list", action="store_true", help="only list the warnings that the copy believes are in force"
    )


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from products.common import outward
        from products.operations import restores

        if not outward.is_held():
            print("Outward traffic was not held")
            return 0
        print_warnings()
        if not args.list:
            restores.release()
            print("Outward traffic is released")
    return 0


def print_warnings() -> None:
    from django.utils import timezone

    from products.common.templatetags.hailsite import beijing
    from products.operations import restores

    if restore := restores.latest():
        print(f"The backup is of {beijing(restore.backup_time)}, Beijing time. This copy knows of no later change")
    warnings = restores.believed_in_force().select_related("current")
    print(f"Warnings that this copy believes are in force: {len(warnings) or 'none'}")
    for warning in warnings:
        assert warning.current
        ends = beijing(warning.ends)
        when = f"until {ends}" if warning.ends > timezone.now() else f"ran out at {ends}, unless it was renewed"
        print(f"  W{warning.pk}  {warning.current.headline_zh}  {warning.current.area_zh}  {when}")
