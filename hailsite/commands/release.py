import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        from products.common import outward

        held = outward.is_held()
        outward.release()
    print("Outward traffic is released" if held else "Outward traffic was not held")
    return 0
