import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip to write")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database(migrated=False):
        from hailsite.backup import back_up

        print(f"The database and {back_up(args.file)} files are in {args.file}")
    return 0
