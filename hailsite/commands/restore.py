import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `hailsite backup` wrote")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database(migrated=False):
        from hailsite.backup import restore

        print(f"The database and {restore(args.file)} files are restored")
    print("This copy polls no server and sends nothing out until you run `hailsite release`")
    return 0
